//! A program's values, and element-wise arithmetic on them. A result overwrites an operand that nothing else holds.

use std::sync::Arc;

use rayon::prelude::*;

use crate::language::{Binary, Kind, Unary};
use crate::numeric::elementwise;

/// Elements that one task works on.
const TASK: usize = 1 << 15;

#[derive(Clone)]
pub enum Value {
    Number(f64),
    Array(Kind, Arc<Vec<f32>>),
}

impl Value {
    pub fn new(kind: Kind, values: Vec<f32>) -> Self {
        Self::Array(kind, Arc::new(values))
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Number(_) => Kind::Number,
            Self::Array(kind, _) => *kind,
        }
    }

    /// Empty for a number.
    pub fn elements(&self) -> &[f32] {
        match self {
            Self::Number(_) => &[],
            Self::Array(_, values) => values,
        }
    }

    /// The element that broadcasting puts at an index.
    pub fn at(&self, index: usize) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Array(_, values) => {
                (*values.get(index).unwrap_or_else(|| &values[index % values.len()])).into()
            }
        }
    }

    /// It looks at every element, so that the loop vectorises.
    pub fn any(&self, test: impl Fn(f32) -> bool) -> bool {
        self.elements().iter().fold(false, |found, &value| found | test(value))
    }

    fn is_temporary(&self) -> bool {
        matches!(self, Self::Array(_, values) if Arc::strong_count(values) == 1)
    }
}

/// Calls `work` with each stretch of `values` and the index at which it starts.
fn in_stretches(values: &mut [f32], work: &(dyn Fn(&mut [f32], usize) + Sync)) {
    values.par_chunks_mut(TASK).enumerate().for_each(|(task, stretch)| work(stretch, task * TASK));
}

/// Keeps the sinograms that a program has done with, since they are large and soon wanted again.
#[derive(Default)]
pub struct Workspace {
    spare: Vec<Vec<f32>>,
}

impl Workspace {
    /// With arbitrary contents.
    pub fn buffer(&mut self, kind: Kind, len: usize) -> Vec<f32> {
        let mut values =
            if kind == Kind::Sinogram { self.spare.pop().unwrap_or_default() } else { Vec::new() };
        values.reserve_exact(len.saturating_sub(values.len()));
        values.resize(len, 0.0);
        values
    }

    pub fn recycle(&mut self, value: Value) {
        if let Value::Array(Kind::Sinogram, values) = value {
            self.spare.extend(Arc::into_inner(values));
        }
    }

    /// The value broadcast to `len` elements, which may be overwritten.
    pub fn owned(&mut self, value: Value, kind: Kind, len: usize) -> Vec<f32> {
        let value = match value {
            Value::Array(own, values) if values.len() == len => match Arc::try_unwrap(values) {
                Ok(values) => return values,
                Err(shared) => Value::Array(own, shared),
            },
            other => other,
        };
        let mut copy = self.buffer(kind, len);
        match value {
            Value::Number(number) => copy.fill(number as f32),
            Value::Array(_, values) => {
                copy.chunks_mut(values.len()).for_each(|part| part.copy_from_slice(&values))
            }
        }
        copy
    }

    /// The value broadcast to `len` elements. It is copied only if it has fewer.
    pub fn spread(&mut self, value: Value, kind: Kind, len: usize) -> Value {
        if value.kind() == kind { value } else { Value::new(kind, self.owned(value, kind, len)) }
    }

    fn map(&mut self, x: Value, new: impl Fn(f32) -> f32 + Sync) -> Value {
        let (kind, len) = (x.kind(), x.elements().len());
        let mut values = self.owned(x, kind, len);
        in_stretches(&mut values, &|stretch, _| stretch.iter_mut().for_each(|value| *value = new(*value)));
        Value::new(kind, values)
    }

    pub fn unary(&mut self, unary: Unary, x: Value) -> Value {
        match (unary, &x) {
            (_, Value::Number(number)) => Value::Number(unary.of(*number)),
            (Unary::Sqrt, _) => self.map(x, f32::sqrt),
            _ => self.map(x, |x| unary.of(x.into()) as f32),
        }
    }

    /// Overwrites `target` with `new` of its own element and the other's.
    fn update(&mut self, target: Value, other: Value, new: impl Fn(f32, f32) -> f32 + Sync) -> Value {
        let (kind, len) = (target.kind(), target.elements().len());
        if let Value::Number(number) = other {
            let number = number as f32;
            return self.map(target, move |value| new(value, number));
        }
        let (mut values, other) = (self.owned(target, kind, len), self.spread(other, kind, len));
        in_stretches(&mut values, &|stretch, start| {
            elementwise!((value in stretch, &other in &other.elements()[start..]) *value = new(*value, other));
        });
        self.recycle(other);
        Value::new(kind, values)
    }

    fn zip(&mut self, a: Value, b: Value, new: impl Fn(f32, f32) -> f32 + Sync) -> Value {
        let fitness =
            |value: &Value| (value.kind() != Kind::Number, value.elements().len(), value.is_temporary());
        if fitness(&a) >= fitness(&b) {
            self.update(a, b, new)
        } else {
            self.update(b, a, move |b, a| new(a, b))
        }
    }

    /// The common operations have loops of their own, which vectorise.
    pub fn binary(&mut self, binary: Binary, a: Value, b: Value) -> Value {
        match (binary, &a, &b) {
            (_, Value::Number(a), Value::Number(b)) => Value::Number(binary.of(*a, *b)),
            (Binary::Add, ..) => self.zip(a, b, |a, b| a + b),
            (Binary::Subtract, ..) => self.zip(a, b, |a, b| a - b),
            (Binary::Multiply, ..) => self.zip(a, b, |a, b| a * b),
            (Binary::Divide, ..) => self.zip(a, b, |a, b| a / if (a == 0.0) & (b == 0.0) { 1.0 } else { b }),
            (Binary::Maximum, ..) => self.zip(a, b, |a, b| if (a < b) | b.is_nan() { b } else { a }),
            (Binary::Power, _, Value::Number(2.0)) => self.map(a, |a| a * a),
            _ => self.zip(a, b, |a, b| binary.of(a.into(), b.into()) as f32),
        }
    }

    /// `where(condition, a, b)`, whose result is of this kind.
    pub fn select(&mut self, kind: Kind, [condition, a, b]: [Value; 3]) -> Value {
        if kind == Kind::Number {
            return if condition.at(0) != 0.0 { a } else { b };
        }
        let len = [&condition, &a, &b].map(|value| value.elements().len()).into_iter().fold(0, usize::max);
        let mut values = self.owned(b, kind, len);
        in_stretches(&mut values, &|stretch, start| {
            for (index, value) in (start..).zip(stretch) {
                *value = if condition.at(index) != 0.0 { a.at(index) as f32 } else { *value };
            }
        });
        self.recycle(condition);
        self.recycle(a);
        Value::new(kind, values)
    }
}
