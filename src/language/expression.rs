//! Parses expressions by recursive descent, with Python's precedence.

use super::tokens::Token;
use super::{Binary, Expression, Node, Operation, Position, Program, Result, Unary, names};
use crate::{Error, limits};

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
/// Operators that group from the left, from the loosest to the tightest.
const LEVELS: [&[&str]; 4] = [&["|"], &["&"], &["+", "-"], &["*", "/", "//", "%"]];

pub struct Parser<'a> {
    /// Ends with `End`, which is never passed.
    tokens: Vec<(Token, Position)>,
    next: usize,
    depth: usize,
    pub program: &'a mut Program,
}

fn too_deep(at: Position) -> Error {
    at.mistake("This is nested too deeply. Give a part of it a name, on a line of its own.")
}

pub fn number(value: f64, at: Position) -> Expression {
    Expression { at, node: Node::Number(value), height: 0 }
}

pub fn apply(operation: Operation, operands: Vec<Expression>, at: Position) -> Result<Expression> {
    let height = 1 + operands.iter().map(|operand| operand.height).max().unwrap_or(0);
    if height > limits::PROGRAM_OPERATIONS {
        return Err(too_deep(at));
    }
    Ok(Expression { at, node: Node::Apply(operation, operands), height })
}

pub fn binary(symbol: &str, a: Expression, b: Expression, at: Position) -> Result<Expression> {
    let binary = Binary::written(symbol).expect("the parser passes only operators");
    apply(Operation::Binary(binary), vec![a, b], at)
}

/// `yes` where the condition holds and `no` where it does not.
fn truth(condition: Expression, [yes, no]: [f64; 2], at: Position) -> Result<Expression> {
    apply(Operation::Choose, vec![condition, number(yes, at), number(no, at)], at)
}

impl<'a> Parser<'a> {
    pub fn new(tokens: Vec<(Token, Position)>, program: &'a mut Program) -> Self {
        Self { tokens, next: 0, depth: 0, program }
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)].0
    }

    pub fn position(&self) -> Position {
        self.tokens[self.next].1
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    /// Passes the next token if it is one of `symbols`.
    pub fn take(&mut self, symbols: &[&str]) -> Option<(&'static str, Position)> {
        let (&Token::Symbol(symbol), at) = (self.peek(0), self.position()) else { return None };
        symbols.contains(&symbol).then(|| {
            self.advance();
            (symbol, at)
        })
    }

    /// Explains why the token after a whole expression is not `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Error {
        self.position().mistake(match self.peek(0) {
            Token::Number(_) | Token::Name(_) | Token::Symbol("(") => {
                "An operator is missing before this. To multiply, write *.".into()
            }
            Token::Symbol("=") => "One = assigns, once in a line. To compare, write ==.".into(),
            Token::Symbol(",") => {
                "This comma separates nothing. Write decimals with a point, as in 0.5.".into()
            }
            _ => format!("This needs {wanted} here. Add it."),
        })
    }

    pub fn expect(&mut self, symbol: &str, wanted: &str) -> Result<()> {
        self.take(&[symbol]).map(drop).ok_or_else(|| self.unexpected(wanted))
    }

    /// Goes one level deeper, which bounds the parser's own recursion.
    pub fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::PROGRAM_NESTING { Err(too_deep(self.position())) } else { Ok(()) }
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Result<Expression>) -> Result<Expression> {
        self.descend()?;
        parse(self).inspect(|_| self.ascend())
    }

    pub fn expression(&mut self) -> Result<Expression> {
        self.nested(|parser| {
            let value = parser.either()?;
            let Some((_, at)) = parser.take(&["if"]) else { return Ok(value) };
            let condition = parser.either()?;
            parser.expect("else", "an else")?;
            apply(Operation::Choose, vec![condition, value, parser.expression()?], at)
        })
    }

    fn either(&mut self) -> Result<Expression> {
        let mut value = self.both()?;
        while let Some((_, at)) = self.take(&["or"]) {
            let otherwise = truth(self.both()?, [1.0, 0.0], at)?;
            value = apply(Operation::Choose, vec![value, number(1.0, at), otherwise], at)?;
        }
        Ok(value)
    }

    fn both(&mut self) -> Result<Expression> {
        let mut value = self.negation()?;
        while let Some((_, at)) = self.take(&["and"]) {
            let then = truth(self.negation()?, [1.0, 0.0], at)?;
            value = apply(Operation::Choose, vec![value, then, number(0.0, at)], at)?;
        }
        Ok(value)
    }

    fn negation(&mut self) -> Result<Expression> {
        match self.take(&["not"]) {
            Some((_, at)) => truth(self.nested(Self::negation)?, [0.0, 1.0], at),
            None => self.comparison(),
        }
    }

    fn comparison(&mut self) -> Result<Expression> {
        let left = self.arithmetic(0)?;
        let Some((symbol, at)) = self.take(&COMPARISONS) else { return Ok(left) };
        let right = self.arithmetic(0)?;
        match self.take(&COMPARISONS) {
            Some((_, at)) => {
                Err(at.mistake("Comparisons cannot be chained. Write (a < x) & (x < b), with the brackets."))
            }
            None => binary(symbol, left, right, at),
        }
    }

    fn arithmetic(&mut self, level: usize) -> Result<Expression> {
        let Some(symbols) = LEVELS.get(level) else { return self.signed() };
        let mut value = self.arithmetic(level + 1)?;
        while let Some((symbol, at)) = self.take(symbols) {
            value = binary(symbol, value, self.arithmetic(level + 1)?, at)?;
        }
        Ok(value)
    }

    /// A power binds tighter than a sign on its left, and looser than one on its right.
    fn signed(&mut self) -> Result<Expression> {
        if let Some((sign, at)) = self.take(&["-", "+"]) {
            let value = self.nested(Self::signed)?;
            return if sign == "+" {
                Ok(value)
            } else {
                apply(Operation::Unary(Unary::Negate), vec![value], at)
            };
        }
        let base = self.atom()?;
        match self.take(&["**"]) {
            Some((symbol, at)) => binary(symbol, base, self.nested(Self::signed)?, at),
            None => Ok(base),
        }
    }

    fn atom(&mut self) -> Result<Expression> {
        let (token, at) = (self.peek(0).clone(), self.position());
        self.advance();
        match token {
            Token::Number(value) => Ok(number(value, at)),
            Token::Name(name) if self.peek(0) == &Token::Symbol("(") => self.call(&name, at),
            Token::Name(name) => self.variable(&name, at),
            Token::Symbol("(") => {
                let value = self.expression()?;
                self.expect(")", "a closing bracket").map(|()| value)
            }
            Token::Symbol(symbol) => {
                Err(at.mistake(format!("A value is missing before this {symbol}. Add one.")))
            }
            _ => Err(
                at.mistake("The line ends too soon. Add a value, or use brackets to go on in the next line.")
            ),
        }
    }

    pub fn variable(&mut self, name: &str, at: Position) -> Result<Expression> {
        Ok(Expression { at, node: Node::Variable(self.program.variable(name, at)?), height: 0 })
    }

    pub fn arguments(&mut self) -> Result<Vec<Expression>> {
        self.expect("(", "an opening bracket")?;
        let mut arguments = Vec::new();
        while self.take(&[")"]).is_none() {
            if matches!((self.peek(0), self.peek(1)), (Token::Name(_), Token::Symbol("="))) {
                return Err(self
                    .position()
                    .mistake("Arguments have no names. Give the values alone, in order."));
            }
            arguments.push(self.expression()?);
            if self.peek(0) != &Token::Symbol(")") {
                self.expect(",", "a comma or a closing bracket")?;
            }
        }
        Ok(arguments)
    }

    fn call(&mut self, name: &str, at: Position) -> Result<Expression> {
        let Some(function) = names::functions().find(|function| function.name == name) else {
            let is_variable =
                self.program.names.iter().any(|known| known.text == name) || names::given(name).is_some();
            let nearest = names::nearest(name, names::functions().map(|function| function.name));
            return Err(at.mistake(match name {
                _ if is_variable => format!("{name} is not a function. To multiply, write {name} * (…)."),
                "print" => {
                    "There is no print. Assign the value to a name: the page shows every variable.".into()
                }
                _ => format!("There is no function \"{name}\". Did you mean \"{nearest}\"?"),
            }));
        };
        let mut arguments = self.arguments()?;
        let [maximum, minimum] = [Binary::Maximum, Binary::Minimum].map(Operation::Binary);
        match (name, arguments.len(), function.operation()) {
            ("range", ..) => Err(at.mistake("range belongs in a loop. Write for i in range(10):.")),
            ("max", 2, _) => apply(maximum, arguments, at),
            ("min", 2, _) => apply(minimum, arguments, at),
            ("clip", 3, _) => {
                let high = arguments.remove(2);
                apply(minimum, vec![apply(maximum, arguments, at)?, high], at)
            }
            (_, given, Some(operation)) if given == function.parameters.len() => {
                apply(operation, arguments, at)
            }
            (_, given, _) => {
                let (wanted, usage) = (function.parameters.len(), function.usage());
                let plural = if wanted == 1 { "" } else { "s" };
                Err(at.mistake(format!(
                    "{name} takes {wanted} argument{plural}, and is given {given}. Write {usage}."
                )))
            }
        }
    }
}
