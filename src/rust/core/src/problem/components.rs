//! The variables, sorted into connected components.

#[derive(Clone, Default)]
pub struct Component {
    pub members: Vec<usize>,
    /// The number of entries with `|S| > L`, in both triangles.
    pub candidates: usize,
}

/// The connected components, largest first.
#[derive(Clone, Default)]
pub struct Components {
    pub list: Vec<Component>,
    /// For each variable, its component and its position in it.
    pub home: Vec<(usize, usize)>,
}

impl Components {
    pub fn new(size: usize, mut list: Vec<Component>) -> Self {
        let mut home = vec![(0, 0); size];
        for (index, component) in list.iter_mut().enumerate() {
            interleave(&mut component.members);
            component.members.iter().enumerate().for_each(|(position, &variable)| home[variable] = (index, position));
        }
        Self { list, home }
    }

    /// One component alone. Nothing may be asked about the other variables.
    pub fn only(size: usize, members: &[usize]) -> Self {
        let mut home = vec![(usize::MAX, 0); size];
        members.iter().enumerate().for_each(|(position, &variable)| home[variable] = (0, position));
        Self { list: vec![Component { members: members.to_vec(), candidates: 0 }], home }
    }

    pub fn whole(size: usize) -> Self {
        let component = Component { members: (0..size).collect(), candidates: size * size };
        Self { list: vec![component], home: (0..size).map(|variable| (0, variable)).collect() }
    }
}

/// Takes the variables in turn from sixteen segments of the input. Variables that are next to each other there are
/// often strongly related, and GLASSO's batches of neighbouring columns do better when they are not.
fn interleave(members: &mut Vec<usize>) {
    let length = members.len().div_ceil(16);
    if length > 1 {
        *members = (0..length).flat_map(|offset| members.iter().copied().skip(offset).step_by(length)).collect();
    }
}
