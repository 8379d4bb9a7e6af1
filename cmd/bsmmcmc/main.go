// Command bsmmcmc fits regressions for responses between 0 and 1, with beta
// scale mixtures: by MCMC or by maximum likelihood.
package main

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

func main() {
	tuneMemory()
	os.Exit(run(interruptible(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// holds counts the pieces of work that an interrupt must wait for.
var holds atomic.Int32

// hold keeps an interrupt from ending the process, for work that saves itself
// when its context ends.
func hold() { holds.Add(1) }

// interruptible returns a context that Ctrl-C, SIGTERM or a closed terminal ends.
// Work that does not notice, such as reading a pipe, is cut off shortly after.
func interruptible() context.Context {
	const grace = 500 * time.Millisecond
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		cancel()
		time.Sleep(grace)
		// Wrappers such as timeout send a signal twice. Only a later Ctrl-C
		// means that the user will not wait.
		select {
		case <-signals:
		default:
		}
		for holds.Load() > 0 && <-signals != os.Interrupt {
			continue
		}
		os.Exit(exitInterrupt)
	}()
	return ctx
}
