//! From text to tokens. It accepts what editors and word processors make of a program.

use super::{Part, Position, Result};
use crate::limits;

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Number(f64),
    Name(String),
    /// An operator, a bracket or a keyword.
    Symbol(&'static str),
    /// Begins a line, and holds the spaces and tabs before its first token.
    Indent(String),
    LineEnd,
    End,
}

/// Longer symbols come before their own beginnings.
const SYMBOLS: [&str; 30] = [
    "**=", "//=", "**", "//", "<=", ">=", "==", "!=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "+", "-",
    "*", "/", "%", "<", ">", "=", "(", ")", ",", ":", ";", "&", "|",
];
const KEYWORDS: [&str; 11] =
    ["if", "elif", "else", "for", "in", "break", "continue", "pass", "and", "or", "not"];

/// Why a part of Python is missing, and what to write in its place.
fn missing_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "while" => {
            "There is no while, so that every program ends. Write for i in range(20): and leave it with break."
        }
        "import" | "from" => {
            "Nothing can be imported. Remove this line: sqrt, where and the others are there already."
        }
        "def" | "lambda" | "class" => {
            "A program cannot define functions. Write the lines out where they are needed."
        }
        "return" => "There is nothing to return. Assign the new image to f.",
        _ => return None,
    })
}

fn missing_symbol(symbol: char) -> String {
    match symbol {
        '^' | '²' | '³' => "A power is written with two stars, as in x ** 2.".into(),
        '@' => "There are no matrices. Write forward(x) for A x, and back(y) for its transpose.".into(),
        '[' | ']' | '{' | '}' => {
            "Arrays are used whole, and only round brackets group. To choose voxels, write where(condition, a, b).".into()
        }
        '.' => "Values have no methods. Write sum(x) for x.sum(), and so on.".into(),
        '"' | '\'' | '“' | '”' | '‘' | '’' | '„' | '`' => "A program holds no text in quotes. Begin a comment with #.".into(),
        '!' | '~' => "Write not for the opposite of a condition, and 1 - mask for that of an array.".into(),
        '←' => "An assignment is written with =.".into(),
        _ => format!("The character \"{}\" has no meaning here. Remove it.", symbol.escape_debug()),
    }
}

/// The text with plain line ends, spaces and signs. Within a line, each character stays one character.
fn plain(text: &str) -> Vec<char> {
    let plain = |symbol| match symbol {
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '−' | '–' | '‐' | '‑' => '-',
        '×' | '·' | '⋅' | '∗' => '*',
        '÷' | '∕' => '/',
        '\n' | '\t' => symbol,
        '\u{200b}' | '\u{feff}' => ' ',
        _ if symbol.is_whitespace() => ' ',
        _ => symbol,
    };
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").chars().map(plain).collect()
}

struct Scanner {
    text: Vec<char>,
    next: usize,
    part: Part,
    line: usize,
    line_start: usize,
}

impl Scanner {
    fn position(&self) -> Position {
        Position { part: self.part, line: self.line, column: self.next - self.line_start + 1 }
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.text.get(self.next + ahead).copied()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let taken: Vec<char> = self.text[self.next..].iter().copied().take_while(|&c| wanted(c)).collect();
        self.next += taken.len();
        taken.into_iter().collect()
    }

    fn take(&mut self, text: &str) -> bool {
        let found = text.chars().enumerate().all(|(ahead, c)| self.peek(ahead) == Some(c));
        self.next += if found { text.chars().count() } else { 0 };
        found
    }

    fn take_line_end(&mut self) -> bool {
        let found = self.take("\n");
        if found {
            (self.line, self.line_start) = (self.line + 1, self.next);
        }
        found
    }

    fn number(&mut self) -> Result<Token> {
        let at = self.position();
        let mut text = self.take_while(|c| c.is_ascii_digit() || c == '.' || c == '_');
        let signed = usize::from(matches!(self.peek(1), Some('+' | '-')));
        if matches!(self.peek(0), Some('e' | 'E'))
            && self.peek(1 + signed).is_some_and(|c| c.is_ascii_digit())
        {
            text.extend(&self.text[self.next..][..1 + signed]);
            self.next += 1 + signed;
            text += &self.take_while(|c| c.is_ascii_digit());
        }
        match text.replace('_', "").parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Token::Number(number)),
            Ok(_) => Err(at.mistake("This number is too large. Use one below 1e308.")),
            Err(_) => Err(at.mistake("This is not a number. Write it as 0.5 or 1e-3.")),
        }
    }

    fn word(&mut self) -> Result<Token> {
        let at = self.position();
        // NumPy's users write np.sqrt from habit.
        let _ = self.take("np.") || self.take("numpy.");
        let word = self.take_while(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
        if !(1..=limits::PROGRAM_NAME).contains(&word.chars().count()) {
            return Err(
                at.mistake(format!("A name has 1 to {} characters. Choose another.", limits::PROGRAM_NAME))
            );
        }
        if let Some(problem) = missing_word(&word) {
            return Err(at.mistake(problem));
        }
        Ok(match KEYWORDS.into_iter().find(|keyword| *keyword == word) {
            Some(keyword) => Token::Symbol(keyword),
            None if word == "True" || word == "False" => Token::Number(f64::from(word == "True")),
            None => Token::Name(word),
        })
    }

    fn token(&mut self, first: char) -> Result<Token> {
        if first.is_ascii_digit() || (first == '.' && self.peek(1).is_some_and(|c| c.is_ascii_digit())) {
            return self.number();
        }
        if first.is_alphabetic() || first == '_' {
            return self.word();
        }
        let typeset = [("≤", "<="), ("≥", ">="), ("≠", "!=")];
        let mut spellings = SYMBOLS.into_iter().map(|symbol| (symbol, symbol)).chain(typeset);
        match spellings.find(|(spelling, _)| self.take(spelling)) {
            Some((_, symbol)) => Ok(Token::Symbol(symbol)),
            None => Err(self.position().mistake(missing_symbol(first))),
        }
    }
}

/// Each line that holds something is an `Indent`, its tokens and a `LineEnd`. The last token is `End`.
pub fn scan(text: &str, part: Part) -> Result<Vec<(Token, Position)>> {
    if text.chars().nth(limits::PROGRAM_CHARACTERS).is_some() {
        let problem = format!("The program has over {} characters. Shorten it.", limits::PROGRAM_CHARACTERS);
        return Err(Position { part, line: 1, column: 1 }.mistake(problem));
    }
    let mut scanner = Scanner { text: plain(text), next: 0, part, line: 1, line_start: 0 };
    scanner.text.push('\n');
    let (mut tokens, mut brackets, mut in_line) = (Vec::new(), Vec::new(), false);
    let mut last = scanner.position();
    loop {
        let spaces = scanner.take_while(|c| c == ' ' || c == '\t');
        let at = scanner.position();
        match scanner.peek(0) {
            None => break,
            Some('#') => drop(scanner.take_while(|c| c != '\n')),
            Some('\n') => {
                if brackets.is_empty() && std::mem::take(&mut in_line) {
                    tokens.push((Token::LineEnd, last));
                }
                scanner.take_line_end();
            }
            Some('\\') => {
                scanner.next += 1;
                scanner.take_while(|c| c == ' ' || c == '\t');
                if !scanner.take_line_end() {
                    return Err(
                        at.mistake("A backslash joins two lines, so it comes last. To divide, write /.")
                    );
                }
            }
            Some(first) => {
                if !std::mem::replace(&mut in_line, true) {
                    tokens.push((Token::Indent(spaces), at));
                }
                let token = scanner.token(first)?;
                if token == Token::Symbol("(") {
                    brackets.push(at);
                } else if token == Token::Symbol(")") && brackets.pop().is_none() {
                    return Err(at.mistake("This bracket closes nothing. Remove it, or add a ( before it."));
                }
                tokens.push((token, at));
                last = scanner.position();
            }
        }
    }
    if let Some(open) = brackets.pop() {
        return Err(open.mistake("This bracket is never closed. Add a )."));
    }
    tokens.extend(in_line.then_some((Token::LineEnd, last)));
    tokens.push((Token::End, last));
    Ok(tokens)
}
