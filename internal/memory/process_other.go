//go:build !linux

package memory

// processLimits is empty: Windows has no ulimit, and macOS accepts none that matters here.
func processLimits() []limit { return nil }
