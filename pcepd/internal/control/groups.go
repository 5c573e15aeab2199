package control

// groupsBehind reports whether a member of a disjoint group may have changed since its PCC's entries were checked.
func (l *lsps) groupsBehind() bool {
	return l.schedule.Grouped() && (!l.groupsChecked || l.groupClock != l.shared.Groups.Clock())
}

// checkGroups queues the entries whose groups have changed since they were decided.
func (l *lsps) checkGroups() {
	// A decision that is under way is checked once it is recorded. Queueing its entry now would only discard it.
	if l.idle() && l.groupsBehind() {
		l.groupClock, l.groupsChecked = l.shared.Groups.Clock(), true
		l.schedule.GroupsChanged(l.shared.Groups.Changed)
	}
}
