//! The tokens that an outline is made from. Words are told apart only as far as it needs.

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Token {
    #[default]
    Start,
    Word(Word),
    Literal,
    Mark(u8),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Name,
    /// An operator before its operand.
    Prefix,
    /// An operator between operands.
    Infix,
    /// It starts a statement that has a head in parentheses.
    Head,
    /// `do` and `yield`
    Clause,
    /// `const`, `let` and `var`
    Variable,
    As,
    Case,
    Else,
    Export,
    Extends,
    From,
    Global,
    Import,
    Module,
    Namespace,
    Require,
    Return,
    Type,
    Void,
}

impl Word {
    pub fn of(spelling: &str) -> Self {
        match spelling.as_bytes() {
            b"keyof" | b"typeof" | b"readonly" | b"unique" | b"new" | b"await" | b"delete" => Self::Prefix,
            b"in" | b"instanceof" | b"satisfies" => Self::Infix,
            b"if" | b"for" | b"while" | b"with" => Self::Head,
            b"do" | b"yield" => Self::Clause,
            b"const" | b"let" | b"var" => Self::Variable,
            b"as" => Self::As,
            b"case" => Self::Case,
            b"else" => Self::Else,
            b"export" => Self::Export,
            b"extends" => Self::Extends,
            b"from" => Self::From,
            b"global" => Self::Global,
            b"import" => Self::Import,
            b"module" => Self::Module,
            b"namespace" => Self::Namespace,
            b"require" => Self::Require,
            b"return" => Self::Return,
            b"type" => Self::Type,
            b"void" => Self::Void,
            _ => Self::Name,
        }
    }

    /// Whether an expression can end with it, as one does with `as const`.
    pub fn is_operand(self) -> bool {
        use Word::*;
        matches!(self, Name | Variable | From | Global | Module | Namespace | Require | Type)
    }
}

pub fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [true; 256];
        let mut byte = 0u8;
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}
