package publish

import "testing"

func TestFinalizersComeOffWhereTheyAreNotUsed(t *testing.T) {
	w := installed(t)
	w.publisher.noFinalizers = true
	w.round(10)
	if again := w.round(10); len(w.intents[0].Finalizers) != 0 || again != nil {
		t.Errorf("the LSPIntent has %v, and %v were written again", w.intents[0].Finalizers, again)
	}
}
