/// Runs a body on the items of equally long slices: `elementwise!((a in &mut sums, &b in &terms) *a += b)`.
///
/// It is a plain loop, which vectorises. ndarray's `azip!` steps by strides, and stays scalar in WebAssembly.
macro_rules! elementwise {
    (@pattern $last:pat) => { $last };
    (@pattern $first:pat, $($rest:pat),+) => { ($first, elementwise!(@pattern $($rest),+)) };
    (@zip $last:expr) => { $last };
    (@zip $first:expr, $($rest:expr),+) => { std::iter::zip($first, elementwise!(@zip $($rest),+)) };
    (($($item:pat in $values:expr),+) $body:expr) => {
        for elementwise!(@pattern $($item),+) in elementwise!(@zip $($values),+) {
            $body
        }
    };
}

pub(crate) use elementwise;
