package pcep

import "fmt"

// Class is an Object-Class.
type Class uint8

// The object classes that this package decodes.
const (
	ClassOpen              Class = 1
	ClassRP                Class = 2
	ClassNoPath            Class = 3
	ClassEndPoints         Class = 4
	ClassBandwidth         Class = 5
	ClassMetric            Class = 6
	ClassERO               Class = 7
	ClassRRO               Class = 8
	ClassLSPA              Class = 9
	ClassIRO               Class = 10
	ClassSVEC              Class = 11
	ClassNotification      Class = 12
	ClassError             Class = 13
	ClassLoadBalancing     Class = 14
	ClassClose             Class = 15
	ClassXRO               Class = 17
	ClassObjectiveFunction Class = 21
	ClassLSP               Class = 32
	ClassSRP               Class = 33
	ClassVendor            Class = 34
	ClassAssociation       Class = 40
)

// Kind identifies the format of an object's body.
type Kind struct {
	Class Class
	Type  uint8
}

// Object is a body with the flags of the common object header (RFC 5440 section 7.2).
type Object struct {
	// Mandatory is the P flag: the PCE must take the object into account.
	Mandatory bool
	// Ignored is the I flag: the PCE did not.
	Ignored bool
	Body    Body
}

// Body is a pointer to one of this package's object types.
type Body interface {
	Kind() Kind
	encode(*encoder)
}

// Unknown is an object of a class or type that this package does not decode.
type Unknown struct {
	Class Class
	Type  uint8
	Data  []byte
}

// Kind implements Body.
func (u *Unknown) Kind() Kind        { return Kind{u.Class, u.Type} }
func (u *Unknown) encode(e *encoder) { e.bytes(u.Data) }

// First returns the first body of type T, or nil.
func First[T Body](objects []Object) T {
	for _, o := range objects {
		if body, ok := o.Body.(T); ok {
			return body
		}
	}
	var none T
	return none
}

// DecodeObjects decodes a run of objects, such as Report.Bytes.
func DecodeObjects(b []byte) ([]Object, error) {
	var objects []Object
	for len(b) > 0 {
		raw, rest, err := cutObject(b)
		if err != nil {
			return nil, err
		}
		if objects == nil {
			objects = make([]Object, 0, 6) // enough for most reports
		}
		objects = append(objects, raw.decode())
		b = rest
	}
	return objects, nil
}

// AppendObjects appends the encoded objects to b. On an error it returns b as it was.
func AppendObjects(b []byte, objects []Object) ([]byte, error) {
	e := encoder{b: b}
	for _, o := range objects {
		kind, start := o.Body.Kind(), len(e.b)
		e.u8(uint8(kind.Class), kind.Type<<4|bit(o.Mandatory, flagP)|bit(o.Ignored, flagI), 0, 0)
		o.Body.encode(&e)
		n := len(e.b) - start
		if n%4 != 0 || n > MaxMessageLen {
			e.fail("length %d is too great, or no multiple of 4", n)
		}
		if e.err != nil {
			return b, fmt.Errorf("object class %d: %w", kind.Class, e.err)
		}
		be.PutUint16(e.b[start+2:], uint16(n))
	}
	return e.b, nil
}

const (
	flagI uint8 = 0x1
	flagP uint8 = 0x2
)

// rawObject is an object whose lengths have been checked, so decoding cannot fail.
type rawObject struct {
	kind   Kind
	flags  uint8
	body   []byte
	layout *layout
}

func cutObject(b []byte) (rawObject, []byte, error) {
	if len(b) < headerLen {
		return rawObject{}, nil, malformed("%d stray bytes after the last object", len(b))
	}
	kind, n := Kind{Class(b[0]), b[1] >> 4}, int(be.Uint16(b[2:]))
	if n < headerLen || n%4 != 0 || n > len(b) {
		return rawObject{}, nil, malformed("object of class %d has length %d, with %d bytes left", kind.Class, n, len(b))
	}
	o := rawObject{kind: kind, flags: b[1], body: b[headerLen:n:n], layout: layoutOf(kind)}
	if o.layout != nil {
		if err := o.layout.check(kind.Class, o.body); err != nil {
			return rawObject{}, nil, err
		}
	}
	return o, b[n:], nil
}

func (o rawObject) decode() Object {
	object := Object{Mandatory: o.flags&flagP != 0, Ignored: o.flags&flagI != 0}
	if o.layout == nil {
		object.Body = &Unknown{Class: o.kind.Class, Type: o.kind.Type, Data: o.body}
	} else {
		object.Body = o.layout.decode(o.kind.Type, o.body)
	}
	return object
}
