//! The variables, sorted into connected components.

#[derive(Clone, Default)]
pub struct Group {
    pub members: Vec<usize>,
    /// The number of entries with `|S| > L`, in both triangles.
    pub candidates: usize,
}

/// The connected components, largest first.
pub struct Partition {
    pub groups: Vec<Group>,
    /// For each variable, its group and its position in it.
    pub home: Vec<(usize, usize)>,
}

impl Partition {
    pub fn new(size: usize, mut groups: Vec<Group>) -> Self {
        let mut home = vec![(0, 0); size];
        for (index, group) in groups.iter_mut().enumerate() {
            interleave(&mut group.members);
            group.members.iter().enumerate().for_each(|(position, &variable)| home[variable] = (index, position));
        }
        Self { groups, home }
    }

    pub fn whole(size: usize) -> Self {
        let group = Group { members: (0..size).collect(), candidates: size * size };
        Self { groups: vec![group], home: (0..size).map(|variable| (0, variable)).collect() }
    }
}

/// Takes the variables in turn from sixteen stretches of the input. Variables that are next to each other there are
/// often strongly related, and GLASSO can only update neighbouring columns together when they are not.
fn interleave(members: &mut Vec<usize>) {
    let stretch = members.len().div_ceil(16);
    if stretch > 1 {
        *members = (0..stretch).flat_map(|offset| members.iter().copied().skip(offset).step_by(stretch)).collect();
    }
}
