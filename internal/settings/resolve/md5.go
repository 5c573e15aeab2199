package resolve

import (
	"bytes"
	"fmt"
	"net/netip"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// maxMD5Key is TCP_MD5SIG_MAXKEYLEN, in bytes.
const maxMD5Key = 80

// md5Key returns the TCP-MD5 key in a Secret, or why it cannot be used.
func (r *resolver) md5Key(ref *v1alpha1.SecretKey) ([]byte, *Problem) {
	secret, exists := r.Secrets[string(ref.Name)]
	key := secret[ref.Key]
	switch {
	case r.Translated:
		return nil, &Problem{MD5Unsupported, "TCP-MD5 cannot cross a Service: give the PCECluster hostNetwork or a Multus network"}
	case !exists:
		return nil, &Problem{InvalidMD5Key, fmt.Sprintf("Secret %s does not exist", ref.Name)}
	case len(key) == 0 || len(key) > maxMD5Key:
		return nil, &Problem{InvalidMD5Key, fmt.Sprintf("%q in Secret %s has %d bytes, and a TCP-MD5 key has 1 to %d", ref.Key, ref.Name, len(key), maxMD5Key)}
	case bytes.HasSuffix(key, []byte("\n")):
		// TCP drops wrongly signed segments in silence, so this mistake would be very hard to find.
		return nil, &Problem{InvalidMD5Key, fmt.Sprintf("%q in Secret %s ends in a line break, which no router's key does", ref.Key, ref.Name)}
	}
	return key, nil
}

// md5Claim is the key of a prefix, and the resource that gave it.
type md5Claim struct {
	owner string
	key   []byte
}

// claimMD5Key returns the key for all of a resource's prefixes. TCP has one key
// for each prefix, so if any has another key already, none is claimed.
func (r *resolver) claimMD5Key(owner string, prefixes []netip.Prefix, ref *v1alpha1.SecretKey) ([]byte, *Problem) {
	key, problem := r.md5Key(ref)
	if problem != nil {
		return nil, problem
	}
	for _, prefix := range prefixes {
		if other, ok := r.keys[prefix]; ok && !bytes.Equal(other.key, key) {
			return nil, &Problem{Conflict, fmt.Sprintf("%s gives %s another TCP-MD5 key", other.owner, prefix)}
		}
	}
	for _, prefix := range prefixes {
		r.keys[prefix] = md5Claim{owner, key}
	}
	return key, nil
}
