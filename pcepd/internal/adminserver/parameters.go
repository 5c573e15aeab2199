package adminserver

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

func required(r *http.Request, name string) (string, error) {
	value := r.URL.Query().Get(name)
	if value == "" {
		return "", fail(http.StatusBadRequest, "the parameter %s is missing", name)
	}
	return value, nil
}

// number reads an optional parameter.
func number(r *http.Request, name string, fallback, lowest, highest uint32) (uint32, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil || uint32(n) < lowest || uint32(n) > highest {
		return 0, fail(http.StatusBadRequest, "%s is %q, not a number from %d to %d", name, text, lowest, highest)
	}
	return uint32(n), nil
}

// decode reads a required parameter that is JSON.
func decode(r *http.Request, name string, into any) error {
	text, err := required(r, name)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return fail(http.StatusBadRequest, "%s: %v", name, err)
	}
	return nil
}

// oneOf finds a value by its name, in any letter case.
func oneOf[T any](name string, values ...T) (value T, ok bool) {
	if i := slices.IndexFunc(values, func(v T) bool { return strings.EqualFold(fmt.Sprint(v), name) }); i >= 0 {
		return values[i], true
	}
	return value, false
}
