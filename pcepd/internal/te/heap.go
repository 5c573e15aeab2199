package te

import "math/bits"

// queue is a 4-ary min-heap. container/heap's interface calls would be most of a search's time.
type queue []queued

type queued struct {
	cost uint64
	id   int32
}

func (q *queue) push(cost uint64, id int32) {
	h := append(*q, queued{})
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/4].cost > cost; i = (i - 1) / 4 {
		h[i] = h[(i-1)/4]
	}
	h[i] = queued{cost, id}
	*q = h
}

func (q *queue) pop() queued {
	h := *q
	top, last := h[0], h[len(h)-1]
	h = h[:len(h)-1]
	*q = h
	for i := 0; i < len(h); {
		least := 4*i + 1
		if least+4 <= len(h) {
			least += leastOf((*[4]queued)(h[least:]))
		} else {
			for child := least + 1; child < len(h); child++ {
				if h[child].cost < h[least].cost {
					least = child
				}
			}
		}
		if least >= len(h) || last.cost <= h[least].cost {
			h[i] = last
			break
		}
		h[i], i = h[least], least
	}
	return top
}

// leastOf returns the first of the cheapest. It has no branch, since the CPU could not predict one.
func leastOf(c *[4]queued) int {
	_, left := bits.Sub64(c[1].cost, c[0].cost, 0)
	_, right := bits.Sub64(c[3].cost, c[2].cost, 0)
	_, half := bits.Sub64(min(c[2].cost, c[3].cost), min(c[0].cost, c[1].cost), 0)
	return int(left + half*(2+right-left))
}
