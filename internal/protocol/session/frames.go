package session

// SendFrames queues whole messages that are encoded already, and takes b over.
func (m *Machine) SendFrames(b []byte) {
	switch {
	case m.ended != nil || len(b) == 0:
		return
	case m.out == nil:
		m.out = b
	default:
		m.out = append(m.out, b...)
	}
	m.lastSent = m.now
}
