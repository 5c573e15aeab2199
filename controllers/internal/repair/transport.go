// Package repair keeps one stored object that Go cannot decode from stopping the operator.
//
// The API server may hold such an object: it was stored under an older CRD, or
// before Kubernetes enforced format: int32. A list or a watch with it would fail as
// a whole, in every namespace. Leaving it out would be no better, since a missing
// LSPIntent deletes an LSP. So it is repaired on its way in, and marked. What is
// stored does not change.
package repair

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/transport"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// Transport repairs the objects of our API group in every response. types must know their kinds.
func Transport(types *runtime.Scheme) transport.WrapperFunc {
	return func(next http.RoundTripper) http.RoundTripper { return roundTripper{next, types} }
}

type roundTripper struct {
	next  http.RoundTripper
	types *runtime.Scheme
}

func (t roundTripper) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.next.RoundTrip(request)
	if err == nil && strings.Contains(request.URL.Path, "/apis/"+v1alpha1.GroupVersion.String()+"/") &&
		strings.HasPrefix(response.Header.Get("Content-Type"), runtime.ContentTypeJSON) {
		response.Body = &body{Closer: response.Body, documents: json.NewDecoder(response.Body), types: t.types}
		response.ContentLength = -1
	}
	return response, err
}

// body is a stream of JSON documents: one object or list, or the events of a watch.
type body struct {
	io.Closer
	documents *json.Decoder
	types     *runtime.Scheme
	unread    bytes.Reader
}

func (b *body) Read(p []byte) (int, error) {
	if b.unread.Len() == 0 {
		var document json.RawMessage
		if err := b.documents.Decode(&document); err != nil {
			return 0, err
		}
		b.unread.Reset(append(b.repaired(document), '\n'))
	}
	return b.unread.Read(p)
}

// repaired returns a document that decodes. It is the same bytes if nothing is wrong.
func (b *body) repaired(document []byte) []byte {
	var envelope struct {
		Kind, Type string
		Object     json.RawMessage
	}
	if json.Unmarshal(document, &envelope) != nil {
		return document
	}
	if envelope.Object != nil {
		object := b.repaired(envelope.Object)
		if bytes.Equal(object, envelope.Object) {
			return document
		}
		event, _ := json.Marshal(map[string]any{"type": envelope.Type, "object": json.RawMessage(object)})
		return event
	}
	typed, err := b.types.New(v1alpha1.GroupVersion.WithKind(envelope.Kind))
	if err != nil || json.Unmarshal(document, typed) == nil {
		return document
	}
	return repairDocument(document, typed)
}
