//! Splits a graph into pieces whose maximum likelihood estimates add up to its own.

use crate::error::Result;
use crate::runtime::Runtime;

/// A larger clique is cheaper to invert whole than a variable at a time.
const LARGEST_CLIQUE: usize = 64;

/// The sorted neighbours of each variable.
pub type Neighbours = Vec<Vec<u32>>;

/// Removes, for as long as there is one, a variable whose neighbours are all joined. That leaves nothing of a chordal
/// graph. Gives the clique of each, with the variable last; `graph` keeps the edges among the others.
pub fn peel(graph: &mut Neighbours, runtime: &Runtime) -> Result<Vec<Vec<usize>>> {
    let mut degrees: Vec<usize> = graph.iter().map(Vec::len).collect();
    let (mut is_gone, mut is_waiting) = (vec![false; graph.len()], vec![true; graph.len()]);
    let (mut waiting, mut cliques): (Vec<usize>, _) = ((0..graph.len()).collect(), Vec::new());
    while let Some(variable) = waiting.pop() {
        runtime.check()?;
        is_waiting[variable] = false;
        if degrees[variable] >= LARGEST_CLIQUE {
            continue;
        }
        let mut clique: Vec<usize> = graph[variable].iter().map(|&i| i as usize).filter(|&i| !is_gone[i]).collect();
        let joins_earlier = |n: usize| clique[..n].iter().all(|&i| graph[clique[n]].binary_search(&(i as u32)).is_ok());
        if !(0..clique.len()).all(joins_earlier) {
            continue;
        }
        is_gone[variable] = true;
        for &i in &clique {
            degrees[i] -= 1;
            if !std::mem::replace(&mut is_waiting[i], true) {
                waiting.push(i);
            }
        }
        clique.push(variable);
        cliques.push(clique);
    }
    for (variable, neighbours) in graph.iter_mut().enumerate() {
        neighbours.retain(|&i| !is_gone[variable] && !is_gone[i as usize]);
    }
    Ok(cliques)
}

/// The sorted members of each biconnected component, by Hopcroft and Tarjan's method. Every cycle lies within one of
/// these blocks, and two blocks share at most one variable.
pub fn blocks(graph: &Neighbours) -> Vec<Vec<usize>> {
    // When each variable was met, from one, and the earliest that it or a descendant has an edge to.
    let (mut rank, mut low_link) = (vec![0; graph.len()], vec![0; graph.len()]);
    let (mut met, mut blocks) = (0, Vec::new());
    for root in 0..graph.len() {
        if rank[root] > 0 || graph[root].is_empty() {
            continue;
        }
        let (mut route, mut unplaced) = (vec![(root, graph[root].iter())], Vec::new());
        met += 1;
        (rank[root], low_link[root]) = (met, met);
        while let Some((current, untried)) = route.last_mut() {
            let current = *current;
            match untried.next().map(|&other| other as usize) {
                Some(other) if rank[other] > 0 => low_link[current] = low_link[current].min(rank[other]),
                Some(other) => {
                    met += 1;
                    (rank[other], low_link[other]) = (met, met);
                    unplaced.push(other);
                    route.push((other, graph[other].iter()));
                }
                None => {
                    route.pop();
                    let Some(&(parent, _)) = route.last() else { break };
                    low_link[parent] = low_link[parent].min(low_link[current]);
                    if low_link[current] >= rank[parent] {
                        let mut block = unplaced.split_off(unplaced.partition_point(|&i| rank[i] < rank[current]));
                        block.push(parent);
                        block.sort_unstable();
                        blocks.push(block);
                    }
                }
            }
        }
    }
    blocks
}
