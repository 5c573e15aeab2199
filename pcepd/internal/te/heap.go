package te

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
		for child := least + 1; child < min(4*i+5, len(h)); child++ {
			if h[child].cost < h[least].cost {
				least = child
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
