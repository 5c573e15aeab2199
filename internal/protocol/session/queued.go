package session

// Queued returns how many bytes wait to be sent. A sender with much to say paces itself by it.
func (l *Link) Queued() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.queued
}
