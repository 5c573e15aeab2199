package schedule

import "time"

// ImprovementsPerSecond bounds one router's moves for no other reason than a better path.
const ImprovementsPerSecond = 100

// Improvements returns how many more LSPs may be moved to a better path in this second.
func (s *Schedule) Improvements() int { return max(0, ImprovementsPerSecond-s.improvements) }

// Improved counts such a move.
func (s *Schedule) Improved() { s.improvements++ }

// Departures returns how many LSPs have been moved for a maintenance in this second.
func (s *Schedule) Departures() int { return s.departures }

// Departed counts such a move.
func (s *Schedule) Departed() { s.departures++ }

// wakePaced begins the next second if it is due, and enqueues as many paced entries as may move in it.
func (s *Schedule) wakePaced(now time.Time) {
	if now.Before(s.secondEnds) {
		return
	}
	s.improvements, s.departures, s.secondEnds = 0, 0, now.Add(time.Second)
	for n := 0; n < ImprovementsPerSecond && len(s.paced) > 0; s.paced = s.paced[1:] {
		if e := s.paced[0]; e.watch.Paced {
			e.watch.Paced, n = false, n+1
			s.Enqueue(e, Background)
		}
	}
}
