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

    /// Sorts edges, each listed with the node that it leaves, into their nodes.
    fn from_links(nodes: usize, links: &[(u32, Edge)]) -> Self {
        let mut starts = vec![0; nodes + 2];
        for &(node, _) in links {
            starts[node as usize + 2] += 1;
        }
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut edges = vec![Edge::default(); links.len()];
        for &(node, edge) in links {
            let next = &mut starts[node as usize + 1];
            edges[*next as usize] = edge;
            *next += 1;
        }
        starts.pop();
        Self { starts, edges }
    }

    pub fn mean_edges(&self) -> usize {
        self.edges.len() / self.len()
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
    /// Each node's share of the total weight.
    degree_shares: Vec<f64>,
}

impl Laplacian {
    /// Both cells measure the face between them, and the one with the nearer neighbour, by `gaps`,
    /// is believed. To a distant site two close sites raise almost the same wall, and it cannot tell
    /// where one ends.
    pub fn of_faces(faces: &Graph, gaps: &[f64]) -> Self {
        let mut links = vec![(0, Edge::default()); faces.edges.len() + 1];
        let mut kept = 0;
        for_each_edge(faces, |node, other, weight| {
            links[kept] = link(node as u32, other as u32, weight);
            kept += usize::from((gaps[node].to_bits(), node) < (gaps[other].to_bits(), other));
        });
        Self::new(Graph::from_links(faces.len(), &links[..kept]))
    }

    fn new(earlier: Graph) -> Self {
        let mut degrees = vec![0.0; earlier.len()];
        for_each_edge(&earlier, |node, other, weight| {
            degrees[node] += f64::from(weight);
            degrees[other] += f64::from(weight);
        });
        let inverse = |degree: f64| if degree > 0.0 { 1.0 / degree } else { 0.0 };
        let share = inverse(degrees.iter().sum());
        Self {
            earlier,
            degree_shares: degrees.iter().map(|degree| degree * share).collect(),
            inverse_degrees: degrees.into_iter().map(inverse).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.earlier.len()
    }

    pub fn for_each_edge(&self, visit: impl FnMut(usize, usize, f32)) {
        for_each_edge(&self.earlier, visit);
    }

    /// Shifts `x` to be near zero where the edges are heavy and need all its digits. The constant
    /// does nothing to a product, except to turn rounding error into a long step.
    pub fn centre(&self, x: &mut [f64]) {
        let mean: f64 = x
            .iter()
            .zip(&self.degree_shares)
            .map(|(entry, share)| entry * share)
            .sum();
        x.iter_mut().for_each(|entry| *entry -= mean);
    }

    /// The Laplacian with each group of nodes drawn into one.
    pub fn contracted(&self, group_of: &[u32], groups: usize) -> Self {
        let mut links = vec![(0, Edge::default()); self.earlier.edges.len() + 1];
        let mut kept = 0;
        self.for_each_edge(|node, other, weight| {
            links[kept] = link(group_of[node], group_of[other], weight);
            kept += usize::from(group_of[node] != group_of[other]);
        });
        Self::new(merge_parallel_edges(&Graph::from_links(
            groups,
            &links[..kept],
        )))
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

/// An edge as it is stored: leaving the later of its ends.
#[inline(always)]
fn link(a: u32, b: u32, weight: f32) -> (u32, Edge) {
    (
        a.max(b),
        Edge {
            to: a.min(b),
            weight,
        },
    )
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
