package resolve

import (
	"bytes"
	"fmt"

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
