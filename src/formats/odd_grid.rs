//! Resampling for programs that need a voxel on the scanner's axis.

use ndarray::{Array, Axis, Slice};

use super::{Dataset, Layout};

impl Dataset {
    /// Gives each even side of an image's slices one voxel more, by linear interpolation midway between
    /// the voxels. The sum and the centre of mass stay as they are.
    pub fn make_sides_odd(&mut self) {
        let Layout::Image(mut placement) = self.layout else { return };
        for axis in [1, 2] {
            if self.shape[axis] % 2 == 1 {
                continue;
            }
            let mut shape = self.shape.clone();
            shape[axis] += 1;
            let mut wider = Array::<f32, _>::zeros(shape.clone());
            for voxels in [Slice::from(1..), Slice::from(..-1)] {
                wider.slice_axis_mut(Axis(axis), voxels).scaled_add(0.5, &self.view());
            }
            (self.shape, self.values) = (shape, wider.into_iter().collect());
            placement = placement.moved(placement.steps_mm[axis].map(|mm| -mm / 2.0));
        }
        self.layout = Layout::Image(placement);
    }
}
