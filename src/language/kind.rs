//! The four kinds of value, and which operations accept which. The checker and the machine share these rules.

use super::{Binary, Operation, names};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Number,
    Image,
    /// A value for each measurement.
    Sinogram,
    /// An image for each axis.
    Field,
}

/// Fails with the cause and the mend.
type Verdict = Result<Kind, String>;

impl Kind {
    pub const ALL: [Self; 4] = [Self::Number, Self::Image, Self::Sinogram, Self::Field];

    fn noun(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Image => "an image",
            Self::Sinogram => "a sinogram",
            Self::Field => "a vector field",
        }
    }

    /// How to turn it into another kind.
    fn mend(self, wanted: Self) -> &'static str {
        match (self, wanted) {
            (_, Self::Number) => "Reduce it to one with sum, max or dot.",
            (Self::Sinogram, Self::Image) => "back(…) takes a sinogram to an image.",
            (Self::Field, Self::Image) => "grad_T(…) and magnitude(…) take a vector field to an image.",
            (_, Self::Sinogram) => "forward(…) takes an image to a sinogram.",
            _ => "grad(…) takes an image to a vector field.",
        }
    }

    /// A number can stand for any kind.
    fn given_to(self, taker: &str, wanted: Self) -> Verdict {
        if self == wanted || self == Self::Number {
            return Ok(wanted);
        }
        Err(format!("{taker} {}, and this is {}. {}", wanted.noun(), self.noun(), self.mend(wanted)))
    }
}

pub fn as_image(kind: Kind) -> Verdict {
    kind.given_to("f must stay", Kind::Image)
}

pub fn as_bound(kind: Kind) -> Verdict {
    kind.given_to("range takes", Kind::Number)
}

pub fn as_condition(kind: Kind) -> Verdict {
    if kind == Kind::Number {
        return Ok(kind);
    }
    Err(format!(
        "A condition is one number, and this is {}. Choose element by element with where(condition, a, b), \
         join arrays with & and |, or test a sum or a max.",
        kind.noun()
    ))
}

/// A number broadcasts to any array, and an image to a field.
pub fn broadcast(operation: Operation, a: Kind, b: Kind) -> Verdict {
    match (a, b) {
        _ if a == b => Ok(a),
        (Kind::Number, other) | (other, Kind::Number) => Ok(other),
        (Kind::Image, Kind::Field) | (Kind::Field, Kind::Image) => Ok(Kind::Field),
        _ => {
            let (a, b) = (a.noun(), b.noun());
            let deed = match operation {
                Operation::Binary(Binary::Add) => format!("This adds {a} to {b}"),
                Operation::Binary(Binary::Subtract) => format!("This subtracts {b} from {a}"),
                Operation::Binary(Binary::Multiply) => format!("This multiplies {a} by {b}"),
                Operation::Binary(Binary::Divide) => format!("This divides {a} by {b}"),
                _ => format!("Here {} is given {a} and {b}", names::spelling(operation)),
            };
            Err(format!(
                "{deed}, but one has a value for each voxel and the other for each bin. \
                 back(…) takes a sinogram to an image, and forward(…) an image to a sinogram."
            ))
        }
    }
}

/// The kind of an operation's result. For `Choose`, which has that of either branch, it is the first's.
pub fn result(operation: Operation, kinds: &[Kind]) -> Verdict {
    use Operation::*;
    let takes = |index: usize, wanted: Kind| {
        let kind = kinds[index];
        if kind == wanted {
            Ok(kind)
        } else {
            kind.given_to(&format!("{} takes", names::spelling(operation)), wanted)
        }
    };
    let joined = || kinds.iter().try_fold(Kind::Number, |all, &kind| broadcast(operation, all, kind));
    match operation {
        Unary(_) | Binary(_) | Where => joined(),
        Choose => as_condition(kinds[0]).map(|_| kinds[1]),
        Sum | Mean | Greatest | Least | Norm | Dot => joined().map(|_| Kind::Number),
        Forward => takes(0, Kind::Image).map(|_| Kind::Sinogram),
        Back => takes(0, Kind::Sinogram).map(|_| Kind::Image),
        Objective => takes(0, Kind::Image).map(|_| Kind::Number),
        PenaltyGradient | PenaltyCurvature => takes(0, Kind::Image),
        Blur => takes(0, Kind::Image)
            .and(kinds[1].given_to("The width of a blur is", Kind::Number))
            .map(|_| Kind::Image),
        Gradient => takes(0, Kind::Image).map(|_| Kind::Field),
        Inner => takes(0, Kind::Field).and(takes(1, Kind::Field)).map(|_| Kind::Image),
        GradientTranspose | Magnitude => takes(0, Kind::Field).map(|_| Kind::Image),
    }
}
