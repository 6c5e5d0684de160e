//! The tables that tell the `copyAs` helper which values to revive and which keys are declared.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::code::Test;
use super::{Layout, Printer, Subject};
use crate::emit::names::is_inherited;
use crate::emit::validator::check::{Array, Branch, Check, FunctionId, Object, Part, Union};
use crate::schema::Types;

/// A shape that applies to the value as well, if the test holds.
type Also = (Option<Test>, Layout);

impl<'p> Printer<'p> {
    /// Whether a copy of a value of this function can differ from the value.
    pub fn reshapes(&self, function: FunctionId) -> bool {
        self.reshapes[function.0]
    }

    /// An expression for the copy of `value`.
    pub fn copy(&mut self, function: FunctionId) -> String {
        let shape = self.named_shape(function).map(|(name, _)| name).unwrap_or_default();
        format!("{}(value, [{shape}])", self.helper("copyAs"))
    }

    /// With whether it is defined by now. The recursion is as deep as the longest chain of calls.
    fn named_shape(&mut self, id: FunctionId) -> Option<(String, bool)> {
        if !self.reshapes(id) {
            return None;
        }
        if let Some(known) = self.shapes.get(&id) {
            return Some(known.clone());
        }
        let function = &self.plan[id];
        let name = self.constant_name(&format!("{} shape", function.name));
        self.shapes.insert(id, (name.clone(), false));
        let shape = self.shape(&function.body, &function.name).unwrap_or_else(plain);
        let head = format!("{name}: {}", self.helper("CopyShape"));
        self.constants.push((head, shape));
        self.shapes.insert(id, (name.clone(), true));
        Some((name, true))
    }

    fn shape(&mut self, check: &'p Check<'p>, name: &str) -> Option<Layout> {
        if let Some((shape, true)) = check.as_call().and_then(|function| self.named_shape(function)) {
            return Some(shape.into());
        }
        let (mut members, mut also) = (Vec::new(), Vec::new());
        let subject = Subject::root(name, None);
        if let Some(revival) = check.revival {
            let revive: Layout = format!("revive: {}", self.helper(revival.helper())).into();
            // A client takes a number for a timestamp, unless the type has numbers too.
            if check.native.is_none() && check.types.intersects(Types::NUMBER) {
                also.push((Some(!self.type_test(Types::NUMBER, "value")), Layout::braces(vec![revive])));
            } else {
                members.push(revive);
            }
        }
        if check.native.is_some() && self.settings.remove_additional {
            members.push("keep: true".into());
        }
        if let Some(array) = &check.array {
            self.array_shape(array, name, &mut members);
        }
        if let Some(object) = &check.object {
            self.object_shape(object, name, &mut members);
            for &(key, function) in &object.dependent_checks {
                self.also_call(function, &mut also, |this| {
                    let present = !Test::compare(&this.read("value", key), "===", "undefined");
                    Some(Test::all([this.type_test(Types::OBJECT, "value"), present]))
                });
            }
        }
        for part in &check.parts {
            match *part {
                Part::Call(function) => self.also_call(function, &mut also, |_| None),
                Part::If { when, then, otherwise } => {
                    let declares =
                        Some(when).filter(|_| self.settings.remove_additional && then != Some(when));
                    for function in declares.into_iter().chain(then) {
                        self.also_call(function, &mut also, |this| Some(this.passes(when, &subject)));
                    }
                    if let Some(function) = otherwise {
                        self.also_call(function, &mut also, |this| Some(!this.passes(when, &subject)));
                    }
                }
                Part::Union(ref union) => self.union_shapes(union, &subject, &mut also),
                Part::Not(_) => {}
            }
        }
        if !also.is_empty() {
            let parameter = if also.iter().any(|(test, _)| test.is_some()) { "value" } else { "" };
            let guarded = |(test, shape): Also| match test {
                Some(test @ Test::Any(_)) => shape.after(format!("{} && ", test.operand())),
                Some(test) => shape.after(format!("{} && ", test.text())),
                None => shape,
            };
            members.push(
                Layout::brackets(also.into_iter().map(guarded).collect())
                    .after(format!("also: ({parameter}) => ")),
            );
        }
        (!members.is_empty()).then(|| Layout::braces(members))
    }

    fn also_call(
        &mut self,
        function: FunctionId,
        also: &mut Vec<Also>,
        test: impl FnOnce(&mut Self) -> Option<Test>,
    ) {
        if let Some((shape, _)) = self.named_shape(function) {
            also.push((test(self), shape.into()));
        }
    }

    /// A branch is picked by its tag or its type where it can be, so that a fault elsewhere in unchecked data
    /// does not keep its dates from being revived.
    fn union_shapes(&mut self, union: &'p Union<'p>, subject: &Subject, also: &mut Vec<Also>) {
        let branches: Vec<_> = union.branches.iter().collect();
        let (tagged, shared) = (&union.tag, Branch::shared_kinds(&branches));
        let has_numbers = branches.iter().any(|branch| branch.types.intersects(Types::NUMBER));
        for (index, branch) in branches.into_iter().enumerate() {
            let shape = match branch.check.as_call() {
                Some(function) => self.named_shape(function).map(|(name, _)| name.into()),
                None => self.shape(&branch.check, &subject.name),
            };
            let Some(shape) = shape else { continue };
            let cases = tagged.iter().flat_map(|tagged| &tagged.cases);
            let own: Vec<_> = cases.filter(|case| case.branches.contains(&index)).collect();
            let is_picked = !own.is_empty() && own.iter().all(|case| case.branches.len() == 1);
            let test = match tagged {
                Some(tagged) if is_picked => {
                    let tag = self.read("value", tagged.key);
                    let literals = own
                        .iter()
                        .flat_map(|case| &case.values)
                        .map(|tag| self.tag_literal(tag.as_ref()))
                        .collect();
                    let is_tag = self.among_literals(literals, &tag, &format!("{} tags", subject.name));
                    Some(Test::all([self.type_test(Types::OBJECT, "value"), is_tag]))
                }
                // In `number | bigint` a number has its type already, and stays a number.
                _ if branch.kinds().intersects(shared) && self.revives_scalar(&branch.check) => {
                    let plain = union.branches.iter().filter(|other| {
                        other.schema.is_some() && other.types.intersects(Types::STRING | Types::NUMBER)
                            || other.check.values.is_some()
                    });
                    let mut tests: Vec<_> = plain.map(|other| !self.test(&other.check, subject)).collect();
                    tests.push(self.test(&branch.check, subject));
                    Some(Test::all(tests))
                }
                _ if branch.kinds().intersects(shared) => Some(self.test(&branch.check, subject)),
                _ if has_numbers && branch.kinds() & (Types::STRING | Types::NUMBER) == Types::STRING => {
                    Some(!self.type_test(Types::NUMBER, "value"))
                }
                _ => None,
            };
            also.push((test, shape));
        }
    }

    /// Whether a check is that of a `URL` or a `bigint`.
    fn revives_scalar(&self, check: &Check) -> bool {
        let check = check.as_call().map_or(check, |function| &self.plan[function].body);
        check.native.is_some() && check.revival.is_some()
    }

    fn array_shape(&mut self, array: &'p Array<'p>, name: &str, members: &mut Vec<Layout>) {
        let mut tuple: Vec<_> = array.prefix.iter().map(|check| self.shape(check, name)).collect();
        let rest = array.rest.as_ref().and_then(|rest| self.shape(&rest.check, name));
        let covered = array.rest.iter().flat_map(|rest| &rest.covers).map(|cover| cover.prefix).max();
        tuple.resize_with(tuple.len().max(covered.unwrap_or(0)), || None);
        if !tuple.is_empty() && (rest.is_some() || tuple.iter().any(Option::is_some)) {
            members.push(
                Layout::brackets(tuple.into_iter().map(|shape| shape.unwrap_or_else(plain)).collect())
                    .after("tuple: "),
            );
        }
        members.extend(rest.map(|shape| shape.after("otherItems: ")));
    }

    fn object_shape(&mut self, object: &'p Object<'p>, name: &str, members: &mut Vec<Layout>) {
        let removes = self.settings.remove_additional;
        let rest = object.rest.as_ref().filter(|rest| !rest.check.is_never());
        let rest_shape = rest.and_then(|rest| self.shape(&rest.check, name).or_else(|| removes.then(plain)));
        // A key with nothing to change is listed only to keep it from being dropped or taken for another key.
        let lists_all = removes || rest_shape.is_some();
        let mut keys: IndexMap<_, _, FxBuildHasher> = IndexMap::default();
        let mut patterns: IndexMap<_, _, FxBuildHasher> = IndexMap::default();
        for field in self.plan.fields(object) {
            let mut shape = self.shape(&field.check, name);
            // The compiler would expect the prototype's type of such a key.
            if is_inherited(field.key) {
                shape = shape.map(|shape| {
                    Layout::Row(vec![shape, format!(" as {}", self.helper("CopyShape")).into()])
                });
            }
            keys.insert(field.key, shape);
        }
        for (pattern, check) in &object.patterns {
            patterns.insert(pattern, self.shape(check, name));
        }
        for cover in rest.iter().flat_map(|rest| &rest.covers) {
            cover.keys.iter().for_each(|key| _ = keys.entry(key).or_default());
            cover.patterns.iter().for_each(|pattern| _ = patterns.entry(pattern).or_default());
        }
        for &(_, needed) in &object.dependent_keys {
            keys.entry(needed).or_default();
        }
        let listed = |shape: Option<Layout>| shape.or_else(|| lists_all.then(plain));
        let keys = keys.into_iter().filter_map(|(key, shape)| {
            Some(listed(shape)?.after(format!("{}: ", self.style.literal_key(key))))
        });
        let keys: Vec<_> = keys.collect();
        let patterns = patterns.into_iter().filter_map(|(pattern, shape)| {
            Some(Layout::brackets(vec![self.pure_pattern(pattern).into(), listed(shape)?]))
        });
        let patterns: Vec<_> = patterns.collect();
        members.extend((removes && object.strips).then(|| "strip: true".to_owned().into()));
        members.extend((!keys.is_empty()).then(|| Layout::braces(keys).after("keys: ")));
        members.extend((!patterns.is_empty()).then(|| Layout::brackets(patterns).after("patterns: ")));
        members.extend(rest_shape.map(|shape| shape.after("otherKeys: ")));
    }
}

/// The shape that changes nothing.
fn plain() -> Layout {
    Layout::braces(Vec::new())
}
