//! What an expression can do, and what that means for plain numbers.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Unary(Unary),
    Binary(Binary),
    Where,
    /// `a if condition else b`, with the condition first. `and`, `or` and `not` are written with it.
    Choose,
    Sum,
    Mean,
    Greatest,
    Least,
    Norm,
    Dot,
    Forward,
    Back,
    Objective,
    PenaltyGradient,
    PenaltyCurvature,
    Blur,
    Gradient,
    GradientTranspose,
    Magnitude,
    Inner,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Abs,
    Sign,
    Sqrt,
    Exp,
    Log,
    Log1p,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Power,
    Maximum,
    Minimum,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    Both,
    Either,
}

impl Unary {
    #[inline(always)]
    pub fn of(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Abs => x.abs(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => libm::exp(x),
            Self::Log => libm::log(x),
            Self::Log1p => libm::log1p(x),
        }
    }
}

impl Binary {
    const SYMBOLS: [(&str, Self); 15] = [
        ("+", Self::Add),
        ("-", Self::Subtract),
        ("*", Self::Multiply),
        ("/", Self::Divide),
        ("//", Self::FloorDivide),
        ("%", Self::Remainder),
        ("**", Self::Power),
        ("<", Self::Less),
        ("<=", Self::LessOrEqual),
        (">", Self::Greater),
        (">=", Self::GreaterOrEqual),
        ("==", Self::Equal),
        ("!=", Self::Unequal),
        ("&", Self::Both),
        ("|", Self::Either),
    ];

    pub fn written(symbol: &str) -> Option<Self> {
        Self::SYMBOLS.into_iter().find(|(known, _)| *known == symbol).map(|(_, binary)| binary)
    }

    /// `None` for those that are written as functions.
    pub fn symbol(self) -> Option<&'static str> {
        Self::SYMBOLS.into_iter().find(|(_, binary)| *binary == self).map(|(symbol, _)| symbol)
    }

    /// As in NumPy, but 0/0 is 0.
    #[inline(always)]
    pub fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide | Self::FloorDivide if a == 0.0 && b == 0.0 => 0.0,
            Self::Divide => a / b,
            Self::FloorDivide => (a / b).floor(),
            Self::Remainder => {
                let remainder = libm::fmod(a, b);
                if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
            }
            Self::Power => libm::pow(a, b),
            Self::Maximum if a < b || b.is_nan() => b,
            Self::Minimum if b < a || b.is_nan() => b,
            Self::Maximum | Self::Minimum => a,
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterOrEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::Both => f64::from(a != 0.0 && b != 0.0),
            Self::Either => f64::from(a != 0.0 || b != 0.0),
        }
    }
}

impl Operation {
    /// Whether each element of its result comes from the same element of its operands.
    pub fn is_elementwise(self) -> bool {
        matches!(self, Self::Unary(_) | Self::Binary(_) | Self::Where)
    }
}
