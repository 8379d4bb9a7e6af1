package markup

import (
	"errors"
	"testing"
)

func TestFEscapesAllButMarkupAndNumbers(t *testing.T) {
	type class string
	got := F(`<a class="%s" title="%s">%s %s %d %.1f %s</a>`, class(`"x`), `'><b>`, HTML("<i>ok</i>"), errors.New("a&b"), 3, 0.25, "\x00\uffff")
	want := HTML(`<a class="&#34;x" title="&#39;&gt;&lt;b&gt;"><i>ok</i> a&amp;b 3 0.2 \x00` + "\ufffd</a>")
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
