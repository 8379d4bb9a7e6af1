package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// Work that ends within patience shows no bars at all.
const (
	patience = 300 * time.Millisecond
	refresh  = 100 * time.Millisecond
)

// Progress is a set of bars. It draws only on a terminal, and is safe for
// concurrent use.
type Progress struct {
	mu         sync.Mutex
	bars       []bar
	stop, done chan struct{}
}

type bar struct {
	done, total int
	status      string
	// The time left is judged from the pace since the work stood at from.
	from  int
	since time.Time
}

// Progress starts one bar for each name. Close it before printing anything.
func (c *Console) Progress(names ...string) *Progress {
	p := &Progress{bars: make([]bar, len(names))}
	if f, ok := c.Err.(*os.File); ok && !c.Quiet && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		p.stop, p.done = make(chan struct{}), make(chan struct{})
		go p.draw(f, names)
	}
	return p
}

// Set says how far bar i has come. A status, if given, stands in place of the
// count and the time left.
func (p *Progress) Set(i, done, total int, status string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	b := &p.bars[i]
	if b.since.IsZero() || b.status != "" {
		b.from, b.since = done, time.Now()
	}
	b.done, b.total, b.status = done, total, status
}

// Close takes the bars off the screen.
func (p *Progress) Close() {
	if p.stop != nil {
		close(p.stop)
		<-p.done
		p.stop = nil
	}
}

func (p *Progress) get(i int) bar {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.bars[i]
}

func (b bar) String() string {
	switch {
	case b.status != "":
		return b.status
	case b.total == 0:
		return "starting"
	case b.done <= b.from || b.done >= b.total:
		return fmt.Sprintf("%d/%d", b.done, b.total)
	}
	left := time.Since(b.since) / time.Duration(b.done-b.from) * time.Duration(b.total-b.done)
	return fmt.Sprintf("%d/%d, %v left", b.done, b.total, left.Round(time.Second))
}

func (p *Progress) draw(f *os.File, names []string) {
	defer close(p.done)
	select {
	case <-p.stop:
		return
	case <-time.After(patience):
	}
	const steps = 1000
	screen := mpb.New(mpb.WithOutput(f), mpb.WithWidth(32), mpb.WithRefreshRate(refresh))
	bars := make([]*mpb.Bar, len(names))
	for i, name := range names {
		bars[i] = screen.AddBar(0,
			mpb.PrependDecorators(decor.Name(name, decor.WCSyncWidthR)),
			mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.get(i).String() })))
		bars[i].SetTotal(steps, false)
	}
	tick := time.NewTicker(refresh)
	defer tick.Stop()
	for {
		for i := range bars {
			b := p.get(i)
			bars[i].SetCurrent(steps * int64(b.done) / int64(max(b.total, 1)))
		}
		select {
		case <-tick.C:
		case <-p.stop:
			for _, b := range bars {
				b.Abort(true)
			}
			screen.Wait()
			return
		}
	}
}
