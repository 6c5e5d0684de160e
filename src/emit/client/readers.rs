//! Writes the type of an operation's result, and the code that reads a response as that type.

use super::operation::MediaTypes;
use super::responses::{Case, Reading, Responses};
use super::streams::{EventKind, Stream};
use super::{ClientWriter, Endpoint};
use crate::diagnostic::Result;
use crate::emit::calls::Data;
use crate::emit::layout::Layout;
use crate::emit::writer::Writer;
use crate::schema::SchemaId;

impl ClientWriter<'_> {
    /// A member of the union for each response, and one for every status that none describes.
    pub(super) fn write_results(
        &mut self,
        writer: &mut Writer,
        responses: &Responses,
        media_types: MediaTypes,
    ) {
        let mut listed = Vec::new();
        for case in &responses.cases {
            let statuses = match case.status {
                "default" => format!("{}<{}>", self.calls.helper("OtherStatus"), listed.join(" | ")),
                status => self.statuses(status, &responses.cases),
            };
            writer.push(&format!("| {}<{statuses}, ", self.calls.helper("ClientResponse")));
            if media_types == MediaTypes::Chosen && depends_on_choice(case) {
                writer.open("{");
                for (choice, reading) in responses.choices.iter().zip(&case.readings) {
                    writer.push(&format!("{}: ", self.calls.style.string(choice)));
                    self.write_reading_type(writer, reading);
                    writer.statement("");
                }
                writer.dedent();
                writer.push(&format!("}}[{}]", self.accept));
            } else {
                self.write_reading_type(writer, &case.readings[0]);
            }
            writer.line(">");
            listed.push(statuses);
        }
    }

    /// The type of a status, or of a range without the statuses that are described on their own.
    fn statuses(&mut self, status: &str, cases: &[Case]) -> String {
        let Some(first) = status.strip_suffix("XX") else { return status.to_owned() };
        let range = format!("{}<{first}>", self.calls.helper("StatusRange"));
        let all = cases.iter().map(|case| case.status);
        let within: Vec<_> = all.filter(|other| other.starts_with(first) && *other != status).collect();
        if within.is_empty() { range } else { format!("Exclude<{range}, {}>", within.join(" | ")) }
    }

    fn write_reading_type(&mut self, writer: &mut Writer, reading: &Reading) {
        let stream = match reading {
            Reading::Whole(data) => return self.calls.write_data(writer, *data, "undefined"),
            Reading::Stream(stream) => stream,
        };
        writer.push("AsyncIterable<");
        match stream {
            Stream::Lines(item) => self.calls.write_data(writer, item.map_or(Data::Unknown, Data::Json), ""),
            Stream::Events(kinds) => {
                for (index, kind) in kinds.iter().enumerate() {
                    writer.push(if index > 0 { " | " } else { "" });
                    self.write_event_type(writer, kind);
                }
            }
        }
        writer.push(">");
    }

    fn write_event_type(&mut self, writer: &mut Writer, kind: &EventKind) {
        writer.push(&format!("{}<", self.calls.helper("ServerEvent")));
        let untyped = if kind.is_json { Data::Unknown } else { Data::Text };
        self.calls.write_data(writer, kind.data.map_or(untyped, Data::Json), "");
        match self.event_names(kind) {
            Some(names) => writer.push(&format!(", {}", names.join(" | "))),
            None if kind.is_named => writer.push(", string"),
            None => {}
        }
        writer.push(">");
    }

    /// The literals for the names that an event may have, if they are listed.
    fn event_names(&self, kind: &EventKind) -> Option<Vec<String>> {
        let names = kind.names.as_ref()?.iter().map(|name| self.calls.style.string(name));
        Some(names.chain((!kind.is_named).then(|| "undefined".to_owned())).collect())
    }

    /// Says how each response is read, unless its `Content-Type` is enough for all of them.
    pub(super) fn reader(&mut self, Endpoint { name, responses, .. }: &Endpoint) -> Result<Option<Layout>> {
        let mut readers = Vec::new();
        for case in &responses.cases {
            readers.push((
                case.status,
                self.case_reader(case, &responses.choices, &format!("{name} {}", case.status))?,
            ));
        }
        if readers.iter().all(|(_, reader)| reader.is_none()) {
            return Ok(None);
        }
        // A status with no reader would get that of its range, or the default's.
        let is_covered = |status: &str| {
            let covers = |wider: &str| {
                wider == "default" || wider.strip_suffix("XX").is_some_and(|first| status.starts_with(first))
            };
            readers.iter().any(|(wider, reader)| reader.is_some() && covers(wider))
        };
        let covered: Vec<_> = readers.iter().map(|(status, _)| is_covered(status)).collect();
        let mut members = Vec::new();
        for ((status, reader), is_covered) in readers.into_iter().zip(covered) {
            let reader = reader.or_else(|| is_covered.then(|| self.calls.helper("readData").into()));
            let key = if status.ends_with('X') { self.calls.style.string(status) } else { status.to_owned() };
            members.extend(reader.map(|reader| reader.after(format!("{key}: "))));
        }
        Ok(Some(self.calls.call("byStatus", [Layout::braces(members)])))
    }

    fn case_reader(&mut self, case: &Case, choices: &[&str], hint: &str) -> Result<Option<Layout>> {
        let usual = self.body_reader(&case.readings[0], hint)?;
        if !depends_on_choice(case) {
            return Ok(usual);
        }
        let mut others = Vec::new();
        for (choice, reading) in choices.iter().zip(&case.readings).filter(|(_, it)| **it != case.readings[0])
        {
            let reader =
                self.body_reader(reading, hint)?.unwrap_or_else(|| self.calls.helper("readData").into());
            others.push(reader.after(format!("{}: ", self.calls.style.string(choice))));
        }
        let usual = usual.unwrap_or_else(|| self.calls.helper("readData").into());
        let chosen = format!("{}<{}>", self.calls.helper("chosen"), self.calls.helper("BodyReader"));
        Ok(Some(Layout::call(chosen, vec!["request.accept".into(), usual, Layout::braces(others)])))
    }

    /// `hint` names the checks of a schema that has no name.
    fn body_reader(&mut self, reading: &Reading, hint: &str) -> Result<Option<Layout>> {
        Ok(match reading {
            Reading::Whole(Data::Nothing | Data::Unknown) => None,
            Reading::Whole(Data::Text) => Some(self.calls.helper("readText").into()),
            Reading::Whole(Data::Blob) => Some(self.calls.helper("readBlob").into()),
            Reading::Whole(Data::Json(id)) => {
                let steps = self.steps(Some(*id), hint, self.options.validate)?;
                (!steps.is_empty()).then(|| self.calls.call("readJson", steps))
            }
            Reading::Stream(Stream::Lines(item)) => {
                let steps = self.steps(*item, hint, self.options.validate)?;
                Some(self.calls.call("readLines", steps))
            }
            Reading::Stream(Stream::Events(kinds)) => Some(self.events_reader(kinds, hint)?),
        })
    }

    fn events_reader(&mut self, kinds: &[EventKind], hint: &str) -> Result<Layout> {
        let mut literals = Vec::new();
        for (index, kind) in kinds.iter().enumerate() {
            let mut members: Vec<Layout> = Vec::new();
            members
                .extend(self.event_names(kind).map(|names| format!("names: [{}]", names.join(", ")).into()));
            members.extend(kind.is_named.then(|| "isNamed: true".into()));
            members.extend(kind.is_json.then(|| "isJson: true".into()));
            // Where events of one name have several schemas, only a check tells whose dates to revive.
            let has_rival = kinds[index + 1..].iter().any(|other| other.is_json && other.shares_a_name(kind));
            let steps = self.steps(kind.data, hint, self.options.validate || has_rival)?;
            members.extend((!steps.is_empty()).then(|| Layout::brackets(steps).after("steps: ")));
            literals.push(Layout::braces(members));
        }
        let mut arguments = vec![Layout::brackets(literals)];
        if self.options.validate && kinds.iter().all(|kind| kind.names.is_some()) {
            let (checked, check) = (self.calls.helper("checked"), self.calls.helper("unknownEvent"));
            arguments.push(format!("[{{ steps: [{checked}({check})] }}]").into());
        }
        Ok(self.calls.call("readEvents", arguments))
    }

    /// What is done with parsed data: the check, and then the revival under `dates`.
    fn steps(&mut self, schema: Option<SchemaId>, hint: &str, is_checked: bool) -> Result<Vec<Layout>> {
        let (Some(checks), Some(id)) = (&mut self.checks, schema) else { return Ok(Vec::new()) };
        let check = is_checked.then(|| checks.issues(id, hint)).transpose()?;
        let reviver = self.options.dates.then(|| checks.reviver(id, hint)).transpose()?.flatten();
        let check = check.map(|check| self.calls.call("checked", [check.into()]));
        Ok(check.into_iter().chain(reviver.map(Into::into)).collect())
    }
}

fn depends_on_choice(case: &Case) -> bool {
    case.readings.iter().any(|reading| *reading != case.readings[0])
}
