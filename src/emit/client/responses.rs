//! What each response of an operation holds, for each media type that a call may accept.

use indexmap::IndexSet;

use super::streams::Stream;
use crate::emit::calls::Data;
use crate::schema::api::{Media, Operation, Response};
use crate::schema::{Graph, SchemaId};

/// How a body is read: all at once, or item by item.
#[derive(Clone, PartialEq)]
pub enum Reading {
    Whole(Data),
    Stream(Stream),
}

/// The responses of one status, of one range, or of `default`.
pub struct Case<'a> {
    pub status: &'a str,
    /// One for each of [`Responses::choices`], or one alone if there is no choice.
    pub readings: Vec<Reading>,
}

pub struct Responses<'a> {
    /// The media types that a call may accept, the preferred one first. Empty if there is no choice.
    pub choices: Vec<&'a str>,
    /// There is always one for a success, and the last is `default`.
    pub cases: Vec<Case<'a>>,
    /// The preferred media type of the first success that has content.
    usual: Option<&'a str>,
}

impl<'a> Responses<'a> {
    pub fn of(operation: &'a Operation, graph: &Graph) -> Self {
        let default = operation.responses.iter().find(|response| response.status == "default");
        let default = default.filter(|response| !response.content.is_empty() && operation.method != "HEAD");
        let listed = operation.responses.iter().filter(|response| response.status != "default");
        let mut described: Vec<_> =
            listed.map(|response| (response.status.as_str(), Some(response))).collect();
        if !described.iter().any(|(status, _)| is_success(status)) {
            described.push(("2XX", default));
        }
        described.push(("default", default));

        let successes = described.iter().filter(|(status, _)| is_success(status));
        let contents: Vec<_> = successes.filter_map(|(_, response)| Some(&(*response)?.content)).collect();
        let usual = contents.iter().find_map(|content| Media::preferred(content, graph));
        let usual = usual.and_then(|(media, _)| media.media_type.as_deref());
        let offered = contents.iter().copied().filter(|content| content.len() > 1).flatten();
        let offered = offered.filter_map(|media| media.media_type.as_deref());
        let choices: IndexSet<_> = usual.into_iter().chain(offered).collect();
        let choices = if choices.len() > 1 { choices.into_iter().collect() } else { Vec::new() };

        let case = |(status, response): (&'a str, Option<&Response>)| {
            let accepted = [None].into_iter().chain(choices.iter().skip(1).copied().map(Some));
            let read = |accept| match response {
                None => Reading::Whole(Data::Unknown),
                Some(_) if operation.method == "HEAD" => Reading::Whole(Data::Nothing),
                Some(response) => reading(response, accept, is_success(status), graph),
            };
            Case { status, readings: accepted.map(read).collect() }
        };
        let cases = described.into_iter().map(case).collect();
        Self { choices, cases, usual }
    }

    /// The `Accept` header of an operation whose success is a stream. Some servers stream only when asked.
    pub fn stream_accept(&self) -> Option<String> {
        let is_stream = |case: &Case| matches!(case.readings[0], Reading::Stream(_));
        let is_other = |case: &Case| {
            !matches!(case.readings[0], Reading::Stream(_) | Reading::Whole(Data::Nothing | Data::Unknown))
        };
        let usual = self.usual.filter(|_| self.cases.iter().any(is_stream))?;
        Some(if self.cases.iter().any(is_other) { format!("{usual}, */*;q=0.1") } else { usual.to_owned() })
    }
}

fn is_success(status: &str) -> bool {
    status.starts_with('2')
}

/// Only a success is a stream: nobody would read an error's to its end, and its connection would stay open.
fn reading(response: &Response, accept: Option<&str>, may_stream: bool, graph: &Graph) -> Reading {
    let accepted =
        response.content.iter().find(|media| accept.is_some() && media.media_type.as_deref() == accept);
    let Some(media) = accepted.or_else(|| Some(Media::preferred(&response.content, graph)?.0)) else {
        return Reading::Whole(Data::Nothing);
    };
    let stream = may_stream.then(|| Stream::of(media, graph)).flatten();
    stream.map_or_else(|| Reading::Whole(Data::of_media(media, graph)), Reading::Stream)
}

/// The schemas that need a type. Those of the preferred whole bodies come first, and so get the plainest names.
pub fn schemas<'r>(all: impl Iterator<Item = &'r Responses<'r>>) -> impl Iterator<Item = SchemaId> {
    let (mut first, mut rest) = (Vec::new(), Vec::new());
    for (index, reading) in
        all.flat_map(|responses| &responses.cases).flat_map(|case| case.readings.iter().enumerate())
    {
        match reading {
            Reading::Whole(data) if index == 0 => first.extend(data.schema()),
            Reading::Whole(data) => rest.extend(data.schema()),
            Reading::Stream(stream) => rest.extend(stream.schemas()),
        }
    }
    first.into_iter().chain(rest)
}
