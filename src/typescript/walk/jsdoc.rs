//! Splits a JSDoc comment into its description and its tags, with the compiler's rules for margins.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comment<'t> {
    pub description: String,
    pub tags: Vec<Tag<'t>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tag<'t> {
    /// With its dots: `items.minimum`.
    pub name: &'t str,
    pub text: String,
    /// Where the `@` is, in bytes from the start of the comment.
    pub offset: usize,
}

impl<'t> Comment<'t> {
    /// `comment` includes its `/**` and `*/`, and starts at `column`.
    pub fn parse(comment: &'t str, column: usize) -> Self {
        let inner = comment.get(3..comment.len().saturating_sub(2)).unwrap_or_default();
        let mut parser = Parser::default();
        parser.comment.description.reserve(if inner.contains('\n') { inner.len() } else { 0 });
        let mut offset = 3;
        for (index, line) in inner.split('\n').enumerate() {
            let (column, rest) = if index == 0 { (column + 3, line) } else { parser.skip_margin(line) };
            parser.line(rest, column, offset + line.len() - rest.len());
            offset += line.len() + 1;
        }
        let mut comment = parser.comment;
        for text in
            std::iter::once(&mut comment.description).chain(comment.tags.iter_mut().map(|tag| &mut tag.text))
        {
            text.truncate(text.trim_end().len());
        }
        comment
    }

    pub fn has(&self, name: &str) -> bool {
        self.tags.iter().any(|tag| tag.name == name)
    }
}

#[derive(Default)]
struct Parser<'t> {
    comment: Comment<'t>,
    /// The column at which the text being read began. Only indentation beyond it is kept.
    margin: Option<usize>,
}

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$' | '-' | '.')
}

impl<'t> Parser<'t> {
    fn text(&mut self) -> &mut String {
        self.comment.tags.last_mut().map_or(&mut self.comment.description, |tag| &mut tag.text)
    }

    /// Starts a new line, and gives what follows its leading `*` with the column of that.
    fn skip_margin<'l>(&mut self, line: &'l str) -> (usize, &'l str) {
        if self.margin.is_some() {
            self.text().push('\n');
        }
        let rest = line.trim_ascii_start().strip_prefix('*').unwrap_or(line);
        (line.len() - rest.len(), rest)
    }

    fn line(&mut self, mut rest: &'t str, mut column: usize, mut offset: usize) {
        loop {
            let end = next_tag(rest).unwrap_or(rest.len());
            let words = rest[..end].trim_ascii_start();
            let indent = end - words.len();
            if !words.is_empty() || self.margin.is_some() {
                let margin = *self.margin.get_or_insert(column + indent);
                self.text().push_str(&rest[margin.saturating_sub(column).min(indent)..end]);
            }
            let Some(tagged) = rest.get(end + 1..) else { return };
            let name = &tagged[..tagged.find(|character| !is_name_part(character)).unwrap_or(tagged.len())];
            self.comment.tags.push(Tag { name, text: String::new(), offset: offset + end });
            self.margin = None;
            let read = end + 1 + name.len();
            (rest, column, offset) = (&rest[read..], column + read, offset + read);
        }
    }
}

/// A tag starts a line or follows a space, and is not inside backticks or a `{@link}`.
fn next_tag(line: &str) -> Option<usize> {
    let bytes = line.as_bytes();
    memchr::memchr(b'@', bytes)?;
    let mut in_code = false;
    memchr::memchr2_iter(b'@', b'`', bytes).find(|&at| {
        in_code ^= bytes[at] == b'`';
        let follows_space = at == 0 || bytes[at - 1].is_ascii_whitespace();
        bytes[at] == b'@'
            && !in_code
            && follows_space
            && bytes.get(at + 1).is_some_and(|next| !next.is_ascii_whitespace())
    })
}

#[cfg(test)]
mod tests {
    use super::Comment;

    fn parsed(comment: &str) -> (String, Vec<(&str, String)>) {
        let Comment { description, tags } = Comment::parse(comment, 0);
        (description, tags.into_iter().map(|tag| (tag.name, tag.text)).collect())
    }

    #[test]
    fn keeps_indentation_beyond_the_margin() {
        assert_eq!(parsed("/**\n * One\n *   two\n *\n * * three\n */").0, "One\n  two\n\n* three");
        assert_eq!(parsed("/** One\n *  two */").0, "One\ntwo");
        assert_eq!(parsed("/**\n  One\n    two\n*/").0, "One\n  two");
    }

    #[test]
    fn finds_tags_only_where_the_compiler_does() {
        let (description, tags) = parsed(
            "/** Mail a@b.c, ` @x` or {@link A} @items.minimum 1\n * @default {\n *   \"a\": 1 }\n * @flag */",
        );
        assert_eq!(description, "Mail a@b.c, ` @x` or {@link A}");
        assert_eq!(
            tags,
            [("items.minimum", "1".into()), ("default", "{\n\"a\": 1 }".into()), ("flag", String::new())]
        );
    }
}
