//! Parses lines and indented blocks into instructions.

use super::expression::{Parser, binary, number};
use super::tokens::{Token, scan};
use super::{Action, Instruction, Part, Position, Program, Result};

const ASSIGNMENTS: [&str; 10] = ["=", "+=", "-=", "*=", "/=", "//=", "%=", "**=", "&=", "|="];
/// The target of a jump whose end has not been read yet.
const AHEAD: usize = usize::MAX;

struct OpenLoop {
    next: usize,
    breaks: Vec<usize>,
}

struct Statements<'a> {
    parser: Parser<'a>,
    loops: Vec<OpenLoop>,
}

/// Adds one part's instructions to `program`.
pub fn parse(text: &str, part: Part, program: &mut Program) -> Result<()> {
    let mut statements = Statements { parser: Parser::new(scan(text, part)?, program), loops: Vec::new() };
    // The whole text may be indented, as it is within a JavaScript template.
    if let Token::Indent(margin) = statements.parser.peek(0).clone() {
        statements.block(&margin)?;
    }
    match statements.parser.peek(0) {
        Token::End => Ok(()),
        _ => Err(statements.misaligned()),
    }
}

impl Statements<'_> {
    fn misaligned(&self) -> crate::Error {
        self.parser.position().mistake(
            "This line's indentation matches no block above it. Line it up, with spaces or with tabs but not both.",
        )
    }

    fn emit(&mut self, action: Action, at: Position) -> usize {
        self.parser.program.code.push(Instruction { at, action });
        self.parser.program.code.len() - 1
    }

    /// Points an earlier jump at the instruction that comes next.
    fn land(&mut self, jump: usize) {
        let code = &mut self.parser.program.code;
        let here = code.len();
        if let Action::Jump(target)
        | Action::Branch { otherwise: target, .. }
        | Action::Next { exit: target, .. } = &mut code[jump].action
        {
            *target = here;
        }
    }

    /// Reads lines for as long as they have this indentation.
    fn block(&mut self, indent: &str) -> Result<()> {
        while let Token::Indent(found) = self.parser.peek(0) {
            if found != indent {
                return if indent.starts_with(found.as_str()) { Ok(()) } else { Err(self.misaligned()) };
            }
            self.parser.advance();
            match self.parser.take(&["if", "for", "elif", "else"]) {
                Some(("if", at)) => self.branches(indent, at)?,
                Some(("for", at)) => self.repeat(indent, at)?,
                Some((word, at)) => {
                    return Err(at.mistake(format!("This {word} follows no if. Indent it as far as its if.")));
                }
                None => self.simple_line()?,
            }
        }
        Ok(())
    }

    /// What follows a colon: the rest of the line, or the lines indented under it.
    fn body(&mut self, outer: &str) -> Result<()> {
        self.parser.expect(":", "a colon")?;
        if self.parser.peek(0) != &Token::LineEnd {
            return self.simple_line();
        }
        self.parser.advance();
        match self.parser.peek(0).clone() {
            Token::Indent(inner) if inner.len() > outer.len() && inner.starts_with(outer) => {
                self.parser.descend()?;
                self.block(&inner).map(|()| self.parser.ascend())
            }
            _ => Err(self
                .parser
                .position()
                .mistake("The lines that belong to an if or a for are indented. Indent this one.")),
        }
    }

    /// Passes the start of the next line if it is `word`, at this indentation.
    fn take_clause(&mut self, indent: &str, word: &'static str) -> Option<Position> {
        let aligned = matches!(self.parser.peek(0), Token::Indent(found) if found == indent);
        (aligned && self.parser.peek(1) == &Token::Symbol(word)).then(|| self.parser.advance())?;
        self.parser.take(&[word]).map(|(_, at)| at)
    }

    fn branches(&mut self, indent: &str, first: Position) -> Result<()> {
        let (mut exits, mut clause) = (Vec::new(), Some(first));
        while let Some(at) = clause {
            let condition = self.parser.expression()?;
            let branch = self.emit(Action::Branch { condition, otherwise: AHEAD }, at);
            self.body(indent)?;
            exits.push(self.emit(Action::Jump(AHEAD), at));
            self.land(branch);
            clause = self.take_clause(indent, "elif");
        }
        if self.take_clause(indent, "else").is_some() {
            self.body(indent)?;
        }
        exits.into_iter().for_each(|exit| self.land(exit));
        Ok(())
    }

    fn repeat(&mut self, indent: &str, at: Position) -> Result<()> {
        let malformed =
            |at: Position| at.mistake("A loop is written for i in range(10):, with one to three numbers.");
        let Token::Name(name) = self.parser.peek(0).clone() else {
            return Err(malformed(self.parser.position()));
        };
        let variable = self.target(&name)?;
        if self.parser.take(&["in"]).is_none() || self.parser.peek(0) != &Token::Name("range".into()) {
            return Err(malformed(self.parser.position()));
        }
        self.parser.advance();
        let mut bounds = self.parser.arguments()?;
        if bounds.len() == 1 {
            bounds.insert(0, number(0.0, at));
        }
        if bounds.len() == 2 {
            bounds.push(number(1.0, at));
        }
        let range = bounds.try_into().map_err(|_| malformed(at))?;
        let enter = self.emit(Action::Enter { range, may_break: false }, at);
        let next = self.emit(Action::Next { variable, exit: AHEAD }, at);
        self.loops.push(OpenLoop { next, breaks: Vec::new() });
        self.body(indent)?;
        self.emit(Action::Jump(next), at);
        let breaks = self.loops.pop().map_or(Vec::new(), |open| open.breaks);
        if let Action::Enter { may_break, .. } = &mut self.parser.program.code[enter].action {
            *may_break = !breaks.is_empty();
        }
        breaks.into_iter().chain([next]).for_each(|jump| self.land(jump));
        self.emit(Action::Leave, at);
        Ok(())
    }

    /// Passes a name that is being assigned.
    fn target(&mut self, name: &str) -> Result<usize> {
        let at = self.parser.position();
        let variable = self.parser.program.variable(name, at)?;
        let known = &mut self.parser.program.names[variable];
        if let Some(meaning) = known.given.and_then(|given| given.reserved_for()) {
            return Err(
                at.mistake(format!("{name} is {meaning}, and cannot be changed. Choose another name."))
            );
        }
        known.assigned = true;
        self.parser.advance();
        Ok(variable)
    }

    fn simple_line(&mut self) -> Result<()> {
        self.simple()?;
        while self.parser.take(&[";"]).is_some() && self.parser.peek(0) != &Token::LineEnd {
            self.simple()?;
        }
        if self.parser.peek(0) != &Token::LineEnd {
            return Err(self.parser.unexpected("a new line"));
        }
        self.parser.advance();
        Ok(())
    }

    fn simple(&mut self) -> Result<()> {
        let Some((word, at)) = self.parser.take(&["break", "continue", "pass"]) else {
            return self.assignment();
        };
        let here = self.parser.program.code.len();
        let target = match (word, self.loops.last_mut()) {
            ("pass", _) => return Ok(()),
            ("break", Some(open)) => {
                open.breaks.push(here);
                AHEAD
            }
            (_, Some(open)) => open.next,
            (_, None) => {
                return Err(
                    at.mistake(format!("This {word} is in no loop. Indent it under a for, or remove it."))
                );
            }
        };
        self.emit(Action::Jump(target), at);
        Ok(())
    }

    fn assignment(&mut self) -> Result<()> {
        let at = self.parser.position();
        let name = match (self.parser.peek(0), self.parser.peek(1)) {
            (Token::Name(name), Token::Symbol(symbol)) if ASSIGNMENTS.contains(symbol) => name.clone(),
            (Token::Name(_), Token::Symbol(",")) => {
                return Err(at.mistake("A line assigns one name. Give each a line of its own."));
            }
            _ => {
                self.parser.expression()?;
                return Err(at.mistake("This line keeps nothing. Begin it with a name and =, as in f = …."));
            }
        };
        let variable = self.target(&name)?;
        let (symbol, operator) = self.parser.take(&ASSIGNMENTS).expect("it has just been seen");
        let mut value = self.parser.expression()?;
        if symbol != "=" {
            value = binary(&symbol[..symbol.len() - 1], self.parser.variable(&name, at)?, value, operator)?;
        }
        self.emit(Action::Assign { variable, value }, at);
        Ok(())
    }
}
