//! Whether counts follow the factors that were assumed, or others that are proposed.
//!
//! An object's projections vary smoothly from view to view and from plane to plane, and gaps and ring
//! pairs do not. So an entry's share of the counts in it and its two neighbours should be its share
//! of their factors, whatever the object.

/// Many proposals are tried, and their triples overlap, so the bar is high.
const STANDARD_ERRORS: f64 = 5.0;

/// An entry between its two neighbours.
pub struct Triple {
    pub counts: [f64; 3],
    pub assumed: [f64; 3],
    pub proposed: [f64; 3],
}

impl Triple {
    pub fn at(
        entries: [usize; 3],
        counts: &[f64],
        assumed: impl Fn(usize) -> f64,
        proposed: impl Fn(usize) -> f64,
    ) -> Self {
        Self {
            counts: entries.map(|entry| counts[entry]),
            assumed: entries.map(assumed),
            proposed: entries.map(proposed),
        }
    }
}

/// A least-squares fit of where the shares lie between the two sets of factors.
pub struct Evidence {
    /// 0 if the counts follow the assumed factors, and 1 if they follow the proposed ones.
    pub fit: f64,
    /// How much of the counts' unevenness the proposal would explain.
    pub gain: f64,
    /// The standard error of `fit` from the triples' scatter, which includes the object's own edges.
    scatter_error: f64,
    /// That from Poisson noise alone, or 0 where the values are not counts.
    noise_error: f64,
    /// The number of triples that carry the fit.
    triples: f64,
}

impl Evidence {
    /// `counted` says whether the values are whole numbers, whose size tells their noise.
    pub fn of(triples: impl IntoIterator<Item = Triple>, counted: bool) -> Self {
        let share = |[before, own, after]: [f64; 3]| own / (before + own + after);
        let (mut x, mut y, mut xx, mut xy, mut yy, mut noise) = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
        for Triple { counts, assumed, proposed } in triples {
            let (total, assumed, proposed) = (counts.iter().sum::<f64>(), share(assumed), share(proposed));
            let (change, middle) = (proposed - assumed, (proposed + assumed) / 2.0);
            if change.is_nan() || change.abs() < 1e-6 {
                continue;
            }
            let (predicted, observed) = (change * change * total, change * (counts[1] - assumed * total));
            (x, y) = (x + predicted, y + observed);
            (xx, xy, yy) = (xx + predicted * predicted, xy + predicted * observed, yy + observed * observed);
            noise += predicted.abs() * middle * (1.0 - middle);
        }
        if x <= 0.0 {
            return Self { fit: 0.0, gain: 0.0, scatter_error: 0.0, noise_error: 0.0, triples: 0.0 };
        }
        let fit = y / x;
        Self {
            fit,
            gain: y,
            scatter_error: (yy - 2.0 * fit * xy + fit * fit * xx).max(0.0).sqrt() / x,
            noise_error: if counted { noise.sqrt() / x } else { 0.0 },
            triples: x * x / xx,
        }
    }

    /// Whether the counts lie nearer the proposal by more than noise could make them.
    pub fn leans(&self) -> bool {
        self.fit - STANDARD_ERRORS * self.noise_error > 0.5
    }

    /// Whether they do so in at least `triples` places, by more than the object's shape could make them.
    pub fn favours(&self, triples: f64) -> bool {
        self.leans() && self.fit - STANDARD_ERRORS * self.scatter_error > 0.5 && self.triples >= triples
    }

    /// Whether the effect also has the proposed size. A weak detector is not a dead one.
    pub fn confirms(&self, triples: f64) -> bool {
        self.favours(triples) && (0.75..1.3).contains(&self.fit)
    }
}
