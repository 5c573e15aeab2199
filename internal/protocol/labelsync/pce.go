package labelsync

import (
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Open updates the stored database to hold entries, and returns it with what our
// Open says about labels. The caller must commit it before that Open is sent.
//
// If the PCC's version is not in this database's history, etcd may have been wiped
// or restored, and the next version numbers may have been used before. Counting
// then continues from fresh, which must be a version that was never used.
func Open(db DB, entries []Entry, theirs Advert, flags Flags, fresh pcep.DBVersion) (DB, Advert) {
	survived := db.Version.Valid()
	if _, known := db.since(theirs.Version); !known {
		db.Version, db.History = fresh, nil
	}
	db, _ = db.With(entries)
	if db.NoDelta {
		flags &^= DeltaSync
	}
	ours := Advert{Capable: true, Flags: flags}
	// If the PCC lacks the I flag, our version serves only to skip the sync (figure 6).
	if survived && flags.Has(IncludeVersion) && (theirs.Flags.Has(IncludeVersion) || theirs.Version == db.Version) {
		ours.HasVersion, ours.Version = true, db.Version
	}
	if _, reaches := db.since(theirs.Version); !reaches && Negotiate(theirs, ours).Mode == lspsync.Delta {
		db.NoDelta = true
	}
	return db, ours
}

// PCE is the sending side of one session.
type PCE struct {
	Wire
	Terms     Terms
	NextSRPID func() uint32
}

// Sync returns the messages of the session's first sync, end marker included.
// An error ends the session (section 4.2).
func (p *PCE) Sync(db DB) ([]pcep.Message, error) {
	changes := difference(nil, db.Entries)
	switch p.Terms.Mode {
	case lspsync.Skipped:
		return nil, nil
	case lspsync.Delta:
		var ok bool
		if changes, ok = db.since(p.Terms.Since); !ok {
			return nil, p.errorf(errCannotSync, "no label history reaches back to version %d", p.Terms.Since)
		}
	default:
	}
	messages := make([]pcep.Message, 0, len(changes)+1)
	for _, c := range changes {
		messages = append(messages, p.message(c, true, db.Version))
	}
	return append(messages, p.message(Change{Entry: marker}, false, db.Version)), nil
}

// Updates returns the regular updates for the changes that follow a version.
func (p *PCE) Updates(version pcep.DBVersion, changes []Change) []pcep.Message {
	messages := make([]pcep.Message, len(changes))
	for i, c := range changes {
		version = version.Next()
		messages[i] = p.message(c, false, version)
	}
	return messages
}

func (p *PCE) message(c Change, sync bool, version pcep.DBVersion) pcep.Message {
	return p.Encode(Update{Change: c, SRPID: p.NextSRPID(), Sync: sync, Version: version, HasVersion: p.Terms.Flags.Has(IncludeVersion)})
}
