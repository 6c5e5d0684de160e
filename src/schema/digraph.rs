//! Questions about a directed graph, given as the list of each node's successors.

/// For each node, a number that it shares with exactly the nodes on a cycle with it; `None` if it is on none.
pub fn cycles(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    // Most nodes have no successor, and need no visit.
    let (mut finished, mut seen) = (Vec::new(), Vec::from_iter(edges.iter().map(Vec::is_empty)));
    for start in 0..edges.len() {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        let mut path = vec![(start, edges[start].iter())];
        while let Some((node, rest)) = path.last_mut() {
            if let Some(&next) = rest.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
                path.push((next, edges[next].iter()));
            } else {
                finished.push(*node);
                path.pop();
            }
        }
    }
    // Kosaraju: taken last finished first, a node is reached backwards from its own component alone.
    let (reversed, mut seen) = (reverse(edges), vec![false; edges.len()]);
    let mut cycles = vec![None; edges.len()];
    for start in finished.into_iter().rev() {
        let members = flood(&reversed, [start], &mut seen);
        if members.len() > 1 || members.len() == 1 && edges[start].contains(&start) {
            members.into_iter().for_each(|member| cycles[member] = Some(start));
        }
    }
    cycles
}

/// For each node, whether it is a goal or leads to one.
pub fn leading_to(edges: &[Vec<usize>], is_goal: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut seen = vec![false; edges.len()];
    flood(&reverse(edges), (0..edges.len()).filter(|&node| is_goal(node)), &mut seen);
    seen
}

fn reverse(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, successors) in edges.iter().enumerate() {
        successors.iter().for_each(|&to| reversed[to].push(from));
    }
    reversed
}

/// Marks and returns the nodes not yet `seen` that `starts` lead to.
fn flood(edges: &[Vec<usize>], starts: impl IntoIterator<Item = usize>, seen: &mut [bool]) -> Vec<usize> {
    let (mut found, mut waiting) = (Vec::new(), Vec::from_iter(starts));
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            found.push(node);
            waiting.extend(&edges[node]);
        }
    }
    found
}
