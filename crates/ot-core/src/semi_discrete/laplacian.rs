//! Weighted graphs and their Laplacians, which are the Hessians of the transport objective.

#[derive(Debug, Clone, Copy, Default)]
pub struct Edge {
    pub to: u32,
    /// Newton's method needs only a few digits of its Hessian, and half the bytes run faster.
    pub weight: f32,
}

/// The edges that leave each node, stored one node after another.
pub struct Graph {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn with_capacity(nodes: usize, edges: usize) -> Self {
        let mut starts = Vec::with_capacity(nodes + 1);
        starts.push(0);
        Self {
            starts,
            edges: Vec::with_capacity(edges),
        }
    }

    /// Adds an edge to the node being written.
    #[inline(always)]
    pub fn push(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    pub fn end_node(&mut self) {
        self.starts.push(self.edges.len() as u32);
    }

    pub fn concatenate(parts: Vec<Self>) -> Self {
        let nodes = parts.iter().map(Self::len).sum();
        let mut whole = Self::with_capacity(nodes, parts.iter().map(|part| part.edges.len()).sum());
        for part in parts {
            let offset = whole.edges.len() as u32;
            whole
                .starts
                .extend(part.starts[1..].iter().map(|start| start + offset));
            whole.edges.extend(part.edges);
        }
        whole
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn edges(&self, node: usize) -> &[Edge] {
        &self.edges[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

/// The Laplacian of a symmetric graph. Each edge is stored once, at its later end, so one pass over
/// the edges can gather from the earlier nodes and scatter to them.
pub struct Laplacian {
    earlier: Graph,
    /// One over each node's total weight, or zero for a node with no edge.
    inverse_degrees: Vec<f64>,
}

impl Laplacian {
    /// Two cells measure the face between them alike, up to rounding. The later one is believed.
    pub fn of_faces(faces: &Graph) -> Self {
        let mut earlier = Graph::with_capacity(0, 0);
        earlier.edges = vec![Edge::default(); faces.edges.len() + 1];
        let mut kept = 0;
        for node in 0..faces.len() {
            for &edge in faces.edges(node) {
                earlier.edges[kept] = edge;
                kept += usize::from((edge.to as usize) < node);
            }
            earlier.starts.push(kept as u32);
        }
        earlier.edges.truncate(kept);
        Self::new(earlier)
    }

    fn new(earlier: Graph) -> Self {
        let mut degrees = vec![0.0; earlier.len()];
        for_each_edge(&earlier, |node, other, weight| {
            degrees[node] += f64::from(weight);
            degrees[other] += f64::from(weight);
        });
        let inverse = |degree: f64| if degree > 0.0 { 1.0 / degree } else { 0.0 };
        Self {
            earlier,
            inverse_degrees: degrees.into_iter().map(inverse).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.earlier.len()
    }

    pub fn for_each_edge(&self, visit: impl FnMut(usize, usize, f32)) {
        for_each_edge(&self.earlier, visit);
    }

    /// The Laplacian with each group of nodes drawn into one.
    pub fn contracted(&self, group_of: &[u32], groups: usize) -> Self {
        let mut starts = vec![0; groups + 2];
        let between = |node: usize, other: usize| {
            let (a, b) = (group_of[node], group_of[other]);
            (a != b).then_some((a.max(b) as usize, a.min(b)))
        };
        self.for_each_edge(|node, other, _| {
            if let Some((later, _)) = between(node, other) {
                starts[later + 2] += 1;
            }
        });
        for group in 1..starts.len() {
            starts[group] += starts[group - 1];
        }
        let mut edges = vec![Edge::default(); starts[groups + 1] as usize];
        self.for_each_edge(|node, other, weight| {
            if let Some((later, to)) = between(node, other) {
                edges[starts[later + 1] as usize] = Edge { to, weight };
                starts[later + 1] += 1;
            }
        });
        starts.pop();
        Self::new(merge_parallel_edges(&Graph { starts, edges }))
    }

    /// The product with `x`, formed from differences so that a heavy edge does not drown the rest.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for (node, &own) in x.iter().enumerate() {
            let mut outflow = 0.0;
            for edge in self.earlier.edges(node) {
                let flow = f64::from(edge.weight) * (own - x[edge.to as usize]);
                outflow += flow;
                product[edge.to as usize] -= flow;
            }
            product[node] = outflow;
        }
        product
    }

    /// One Gauss-Seidel sweep from zero, first node to last. Returns `x` and its residual.
    pub fn sweep_forwards(&self, target: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut x, mut residual) = (vec![0.0; target.len()], vec![0.0; target.len()]);
        for (node, &wanted) in target.iter().enumerate() {
            let edges = self.earlier.edges(node);
            let own = (wanted + pull(edges, &x)) * self.inverse_degrees[node];
            x[node] = own;
            for edge in edges {
                residual[edge.to as usize] += f64::from(edge.weight) * own;
            }
        }
        (x, residual)
    }

    /// One Gauss-Seidel sweep from last node to first.
    pub fn sweep_backwards(&self, target: &[f64], x: &mut [f64]) {
        let mut wanted = target.to_vec();
        for node in (0..x.len()).rev() {
            let edges = self.earlier.edges(node);
            let own = (wanted[node] + pull(edges, x)) * self.inverse_degrees[node];
            x[node] = own;
            for edge in edges {
                wanted[edge.to as usize] += f64::from(edge.weight) * own;
            }
        }
    }
}

#[inline(always)]
fn pull(edges: &[Edge], x: &[f64]) -> f64 {
    edges
        .iter()
        .map(|edge| f64::from(edge.weight) * x[edge.to as usize])
        .sum()
}

#[inline(always)]
fn for_each_edge(graph: &Graph, mut visit: impl FnMut(usize, usize, f32)) {
    for node in 0..graph.len() {
        for edge in graph.edges(node) {
            visit(node, edge.to as usize, edge.weight);
        }
    }
}

fn merge_parallel_edges(graph: &Graph) -> Graph {
    let mut merged = Graph::with_capacity(graph.len(), graph.edges.len());
    // One past the position of the latest edge to each node.
    let mut latest = vec![0; graph.len()];
    for node in 0..graph.len() {
        let start = merged.edges.len();
        for &edge in graph.edges(node) {
            let latest = &mut latest[edge.to as usize];
            if *latest > start {
                merged.edges[*latest - 1].weight += edge.weight;
            } else {
                merged.push(edge);
                *latest = merged.edges.len();
            }
        }
        merged.end_node();
    }
    merged
}
