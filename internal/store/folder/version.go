package folder

import (
	"runtime/debug"
	"strings"
)

// release is the version of a build that has no tag.
const release = "0.1.0"

const module = "github.com/bsmmcmc/bsmmcmc"

// Version returns the program's version: its tag, or the coming release and the
// commit that it was built from.
func Version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return release
	}
	// In another program, the main module and its commit are that program's.
	if info.Main.Path != module {
		for _, dep := range info.Deps {
			if dep.Path == module && dep.Replace == nil {
				return strings.TrimPrefix(dep.Version, "v")
			}
		}
		return release
	}
	if v := info.Main.Version; strings.HasPrefix(v, "v") && !strings.Contains(v, "-") {
		return v[1:]
	}
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" && len(s.Value) >= 7 {
			return release + "+" + s.Value[:7]
		}
	}
	return release
}
