package report

import (
	"context"
	_ "embed" // for the layout check
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

//go:embed testdata/layout.js
var layoutCheck string

// widths are those of a desktop and of the narrowest phones.
var widths = []int64{1280, 320}

// browser is a tab of headless Chromium, and the faults that it has seen.
type browser struct {
	ctx    context.Context
	mu     sync.Mutex
	page   string
	faults []string
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("CI needs chromium on PATH: %v", err)
		}
		t.Skip("chromium is not on PATH; install it to test the report in a browser")
	}
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path),
		chromedp.UserDataDir(t.TempDir()),
		chromedp.Flag("no-sandbox", os.Getuid() == 0),
	}
	for _, flag := range []string{"headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
		"disable-component-update", "disable-sync", "disable-dev-shm-usage"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	// A browser that is asked to close stops writing to its folder before that is removed.
	t.Cleanup(func() { _ = chromedp.Cancel(ctx) })

	b := &browser{ctx: ctx}
	if err := chromedp.Listen(ctx, b.hear); err != nil {
		t.Fatalf("starting %s: %v", path, err)
	}
	return b
}

func (b *browser) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if e.Request.URL != b.page {
			b.faults = append(b.faults, "request: "+e.Request.URL)
		}
	case *log.EventEntryAdded:
		if e.Entry.Level != log.EntryLevelVerbose {
			b.faults = append(b.faults, "console: "+e.Entry.Text)
		}
	case *runtime.EventConsoleAPICalled:
		b.faults = append(b.faults, fmt.Sprint("console: a script's ", e.Type))
	case *runtime.EventExceptionThrown:
		b.faults = append(b.faults, "console: "+e.ExceptionDetails.Text)
	}
}

// inspect opens a page from a file, and returns what is wrong with it at a width.
func (b *browser) inspect(t *testing.T, page string, width int64) []string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	b.mu.Lock()
	b.page, b.faults = address, nil
	b.mu.Unlock()
	if err := chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate(address)); err != nil {
		t.Fatal(err)
	}
	layout, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]string](layoutCheck, chromedp.EvalAwaitPromise))
	if err != nil {
		t.Fatal(err)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return append(layout, b.faults...)
}

func TestReportsInABrowser(t *testing.T) {
	b := newBrowser(t)
	for _, name := range []string{"tpb", "fit", "every option", "odd text", "many coefficients"} {
		t.Run(name, func(t *testing.T) {
			page := made(t, name).HTML
			for _, width := range widths {
				for _, fault := range b.inspect(t, page, width) {
					t.Errorf("at %d pixels, %s", width, fault)
				}
			}
		})
	}

	// Each kind of fault is put into a sound report, and must be found.
	sound := made(t, "fit").HTML
	unguarded := strings.Replace(sound, "Content-Security-Policy", "none", 1)
	for _, c := range []struct{ name, page, flaw, want string }{
		{"a request", unguarded, `<img src="beside.png" alt="">`, "request: "},
		{"a request that the page's policy stops", sound, `<img src="beside.png" alt="">`, "console: "},
		{"a script's error", unguarded, `<script>missing()</script>`, "console: "},
		{"a broken path", sound, `<svg><path d="M0 NaN"/></svg>`, "console: "},
		{"overflow on a phone", sound, `<div style="width:400px;height:1px"></div>`, "overflow: "},
		{"labels that overlap", sound, `<svg class="chart"><text y="20">one</text><text y="22">two</text></svg>`, "overlap: "},
		{"a word that is split", sound, `<p style="width:40px">b_lean_mass</p>`, "split: "},
		{"small text", sound, `<svg class="chart" viewBox="0 0 900 90"><text y="20">tiny</text></svg>`, "small: "},
	} {
		t.Run("finds "+c.name, func(t *testing.T) {
			faults := b.inspect(t, strings.Replace(c.page, "</main>", c.flaw+"</main>", 1), widths[1])
			if !strings.Contains(strings.Join(faults, "\n"), c.want) {
				t.Errorf("found only %q", faults)
			}
		})
	}
}
