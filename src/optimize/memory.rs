//! The compact limited-memory Hessian B = θI − W·M·Wᵀ of Byrd, Nocedal and Schnabel (1994).

use crate::trace;

/// One variable's row of W: its gradient changes y in the first half, and its steps s in the second.
/// Unused slots are zero. The width is a constant, so that the loops over a row unroll.
pub type Row<const WIDTH: usize> = [f64; WIDTH];
pub type Square<const WIDTH: usize> = [Row<WIDTH>; WIDTH];

#[inline(always)]
pub fn inner<const WIDTH: usize>(a: &Row<WIDTH>, b: &Row<WIDTH>) -> f64 {
    let mut lanes = [0.0; 2];
    for i in (0..WIDTH).step_by(2) {
        lanes = [lanes[0] + a[i] * b[i], lanes[1] + a[i + 1] * b[i + 1]];
    }
    lanes[0] + lanes[1]
}

#[inline(always)]
pub fn add_scaled<const WIDTH: usize>(sum: &mut Row<WIDTH>, weight: f64, row: &Row<WIDTH>) {
    for (sum, value) in sum.iter_mut().zip(row) {
        *sum += weight * value;
    }
}

pub fn times<const WIDTH: usize>(matrix: &Square<WIDTH>, vector: &Row<WIDTH>) -> Row<WIDTH> {
    matrix.each_ref().map(|row| inner(row, vector))
}

pub struct Memory<const WIDTH: usize> {
    /// How many pairs are kept, up to half the width.
    pairs: usize,
    pub rows: Vec<Row<WIDTH>>,
    pub theta: f64,
    /// Which variables `free_gram` sums over.
    pub free: Vec<bool>,
    /// WᵀW over the free variables, updated as variables reach or leave their bounds.
    free_gram: Square<WIDTH>,
    /// Each step's inner products with the columns that existed when it was stored.
    step_products: [Row<WIDTH>; WIDTH],
    /// The order in which the slots were filled, from 1. An empty slot has 0.
    stamps: [usize; WIDTH],
}

impl<const WIDTH: usize> Memory<WIDTH> {
    const SLOTS: usize = WIDTH / 2;

    pub fn new(variables: usize, pairs: usize) -> Self {
        Self {
            pairs: pairs.min(Self::SLOTS),
            rows: vec![[0.0; WIDTH]; variables],
            theta: 1.0,
            free: vec![false; variables],
            free_gram: [[0.0; WIDTH]; WIDTH],
            step_products: [[0.0; WIDTH]; WIDTH],
            stamps: [0; WIDTH],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.stamps == [0; WIDTH]
    }

    /// Names θ and the pairs, the oldest first.
    pub fn trace(&self) {
        let mut slots: Vec<usize> = (0..Self::SLOTS).filter(|&slot| self.stamps[slot] > 0).collect();
        slots.sort_by_key(|&slot| self.stamps[slot]);
        let column = |column: usize| self.rows.iter().map(move |row| row[column]);
        trace::series("lbfgsb.steps", slots.iter().flat_map(|slot| column(Self::SLOTS + slot)));
        trace::series("lbfgsb.changes", slots.iter().flat_map(|&slot| column(slot)));
        trace::number("theta", self.theta);
    }

    /// Forgets the pairs, but keeps θ.
    pub fn clear(&mut self) {
        self.rows.fill([0.0; WIDTH]);
        self.free_gram = [[0.0; WIDTH]; WIDTH];
        self.stamps = [0; WIDTH];
    }

    /// Stores the step s between two points, and the change y of their gradients, in place of the oldest pair.
    /// A pair with sᵀy ≤ 0 is skipped, since B would no longer be positive definite.
    pub fn push(&mut self, points: [&[f64]; 2], gradients: [&[f64]; 2]) {
        fn change<'a>([old, new]: [&'a [f64]; 2]) -> impl Iterator<Item = f64> + 'a {
            new.iter().zip(old).map(|(new, old)| new - old)
        }
        let pairs = || change(points).zip(change(gradients));
        let (sy, yy) = pairs().fold((0.0, 0.0), |(sy, yy), (s, y)| (sy + s * y, yy + y * y));
        if !(sy > 0.0 && (yy / sy).is_normal()) {
            return;
        }
        // θ = yᵀy/sᵀy is the curvature that B has in directions that no pair covers.
        self.theta = yy / sy;
        let stamp = self.stamps.into_iter().max().unwrap_or(0);
        let slot = stamp % self.pairs;
        self.stamps[slot] = stamp + 1;
        let (mut with_step, mut free_with_step, mut free_with_change) =
            ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
        for ((row, &free), (s, y)) in self.rows.iter_mut().zip(&self.free).zip(pairs()) {
            (row[slot], row[Self::SLOTS + slot]) = (y, s);
            if free {
                add_scaled(&mut free_with_step, s, row);
                add_scaled(&mut free_with_change, y, row);
            } else if s != 0.0 {
                add_scaled(&mut with_step, s, row);
            }
        }
        add_scaled(&mut with_step, 1.0, &free_with_step);
        self.step_products[slot] = with_step;
        for (column, products) in [(slot, free_with_change), (Self::SLOTS + slot, free_with_step)] {
            self.free_gram[column] = products;
            self.free_gram.iter_mut().zip(products).for_each(|(row, product)| row[column] = product);
        }
    }

    pub fn set_free(&mut self, free: Vec<bool>) {
        for ((row, &was), &is) in self.rows.iter().zip(&self.free).zip(&free) {
            if was != is {
                let sign = if is { 1.0 } else { -1.0 };
                self.free_gram
                    .iter_mut()
                    .zip(row)
                    .for_each(|(gram, value)| add_scaled(gram, sign * value, row));
            }
        }
        self.free = free;
    }

    /// M, or `None` if the pairs have become dependent.
    pub fn middle(&self) -> Option<Square<WIDTH>> {
        self.invert_middle(0.0)
    }

    /// N, such that B restricted to the free variables has the inverse I/θ + W·N·Wᵀ/θ².
    pub fn free_middle(&self) -> Option<Square<WIDTH>> {
        self.invert_middle(1.0 / self.theta)
    }

    /// (M⁻¹ − `gram_weight`·WᵀW)⁻¹. It is inverted with the steps scaled by θ, which evens out the units.
    fn invert_middle(&self, gram_weight: f64) -> Option<Square<WIDTH>> {
        let scale = |i: usize| if i < Self::SLOTS { 1.0 } else { self.theta };
        let entry = |i: usize, j: usize| {
            let (a, b) = (i.max(j) % Self::SLOTS, i.min(j) % Self::SLOTS);
            if self.stamps[a] == 0 || self.stamps[b] == 0 {
                return f64::from(i == j);
            }
            let a_is_newer = self.stamps[a] > self.stamps[b];
            let own = match (i.max(j) >= Self::SLOTS, i.min(j) >= Self::SLOTS) {
                (false, _) if a == b => -self.step_products[a][a],
                (true, false) if a_is_newer => self.step_products[a][b],
                (true, true) if a_is_newer => self.theta * self.step_products[a][Self::SLOTS + b],
                (true, true) => self.theta * self.step_products[b][Self::SLOTS + a],
                _ => 0.0,
            };
            own - gram_weight * scale(i) * scale(j) * self.free_gram[i][j]
        };
        let inverse = invert::<WIDTH>(square(entry))?;
        Some(square(|i, j| scale(i) * scale(j) * inverse[i][j]))
    }
}

fn square<const WIDTH: usize>(entry: impl Fn(usize, usize) -> f64) -> Square<WIDTH> {
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

/// Gauss–Jordan elimination with partial pivoting.
fn invert<const WIDTH: usize>(mut matrix: Square<WIDTH>) -> Option<Square<WIDTH>> {
    let mut inverse: Square<WIDTH> = square(|i, j| f64::from(i == j));
    for column in 0..WIDTH {
        let best =
            (column..WIDTH).max_by(|&a, &b| matrix[a][column].abs().total_cmp(&matrix[b][column].abs()))?;
        matrix.swap(column, best);
        inverse.swap(column, best);
        let pivot = matrix[column][column];
        if !pivot.is_normal() {
            return None;
        }
        let [left, right] = [matrix[column], inverse[column]].map(|row| row.map(|value| value / pivot));
        for row in 0..WIDTH {
            let weight = -matrix[row][column];
            add_scaled(&mut matrix[row], weight, &left);
            add_scaled(&mut inverse[row], weight, &right);
        }
        (matrix[column], inverse[column]) = (left, right);
    }
    Some(inverse)
}
