package analysis

// reach tells whether one node of a graph leads to another. One depth-first
// numbering answers most questions, and keeps the search for the others short.
type reach struct {
	edges [][]int32
	// All that the walk found below a node has numbers from first to last, and all that it leads to, from lowest on.
	first, last, lowest []int32
	asked               []int32 // the last question that visited a node
	questions           int32
}

func newReach(edges [][]int32) *reach {
	n := len(edges)
	r := &reach{edges: edges, first: make([]int32, n), last: make([]int32, n), lowest: make([]int32, n), asked: make([]int32, n)}
	finished, needed := int32(0), make([]bool, n)
	var visit func(int32)
	visit = func(id int32) {
		r.first[id], r.lowest[id] = finished+1, finished+1
		for _, to := range edges[id] {
			if r.first[to] == 0 {
				visit(to)
			}
			r.lowest[id] = min(r.lowest[id], r.lowest[to])
		}
		finished++
		r.last[id] = finished
	}
	for _, list := range edges {
		for _, to := range list {
			needed[to] = true
		}
	}
	for _, onlyRoots := range []bool{true, false} {
		for id := range edges {
			if r.first[id] == 0 && (!onlyRoots || !needed[id]) {
				visit(int32(id))
			}
		}
	}
	return r
}

func (r *reach) leads(from, to int32) bool {
	r.questions++
	return r.search(from, to)
}

func (r *reach) search(from, to int32) bool {
	number := r.last[to]
	if number >= r.first[from] && number <= r.last[from] {
		return true
	}
	if number > r.last[from] || number < r.lowest[from] || r.asked[from] == r.questions {
		return false
	}
	r.asked[from] = r.questions
	for _, next := range r.edges[from] {
		if r.search(next, to) {
			return true
		}
	}
	return false
}
