//! Sources whose next symbol depends on the last.

/// The share of time that a chain spends in each state. None if that depends on where it starts.
///
/// `transitions[from][to]` are probabilities. States are taken out one at a time (Grassmann, Taksar and
/// Heyman), which needs no subtraction and so stays accurate when some transitions are very rare.
pub fn stationary(transitions: &[Vec<f64>]) -> Option<Vec<f64>> {
    let count = transitions.len();
    let anchor = (0..count).find(|&state| is_reached_from_all(transitions, state))?;
    let state = |place: usize| (place + anchor) % count;
    let mut rows: Vec<Vec<f64>> =
        (0..count).map(|from| (0..count).map(|to| transitions[state(from)][state(to)]).collect()).collect();
    for last in (1..count).rev() {
        let (kept, gone) = rows.split_at_mut(last);
        let leaving: f64 = gone[0][..last].iter().sum();
        for row in kept {
            let through = row[last] / leaving;
            row[last] = through;
            row.iter_mut().zip(&gone[0][..last]).for_each(|(chance, onward)| *chance += through * onward);
        }
    }
    let mut shares = vec![1.0];
    for to in 1..count {
        shares.push(shares.iter().zip(&rows).map(|(share, row)| share * row[to]).sum());
    }
    let total: f64 = shares.iter().sum();
    shares.rotate_right(anchor);
    total.is_finite().then(|| shares.iter().map(|share| share / total).collect())
}

fn is_reached_from_all(transitions: &[Vec<f64>], goal: usize) -> bool {
    let (mut reaches, mut waiting) = (vec![false; transitions.len()], vec![goal]);
    reaches[goal] = true;
    while let Some(to) = waiting.pop() {
        for (from, row) in transitions.iter().enumerate() {
            if row[to] > 0.0 && !std::mem::replace(&mut reaches[from], true) {
                waiting.push(from);
            }
        }
    }
    !reaches.contains(&false)
}
