package main

import (
	"os"
	"runtime"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// joinQuoted does for single quotes what Windows' cmd.exe does not: it joins the words
// between them into one argument, and drops the quotes. It also returns what it joined.
// It works on every system, since a script that uses no shell passes quotes on too.
func joinQuoted(args []string) (out, joined []string, err error) {
	if completing(args) { // the last word is still being typed
		return args, nil, nil
	}
	for i := 0; i < len(args); i++ {
		first, flag, value := i, "", args[i]
		if name, rest, ok := strings.Cut(value, "="); ok && strings.HasPrefix(name, "--") {
			flag, value = name+"=", rest
		}
		// The text of a missing value may really be in quotes.
		literal := runtime.GOOS != "windows" && (flag == "--na=" || i > 0 && args[i-1] == "--na")
		if !strings.HasPrefix(value, "'") || value == "'" || literal || exists(value) {
			out = append(out, args[i])
			continue
		}
		for strings.Count(value, "'")%2 == 1 && i+1 < len(args) {
			i++
			value += " " + args[i]
		}
		switch open := strings.Count(value, "'")%2 == 1; {
		case open && runtime.GOOS != "windows" && !strings.Contains(strings.Join(args[first:min(first+2, len(args))], ""), "~"):
			i, flag, value = first, "", args[first] // no formula, but a name such as '90s
		case open:
			return nil, nil, usagef(`the quote that opens %s is never closed. Windows' cmd.exe cuts a command at | < > or & in single quotes, so use double quotes, as in "y ~ x + (1 | g)"`, text.Quote(value))
		case strings.HasSuffix(value, "'"):
			value = value[1 : len(value)-1]
			joined = append(joined, value)
		}
		out = append(out, flag+value)
	}
	return out, joined, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// noteQuoted shows what was read, since cmd.exe turns 'I(x^2)' into 'I(x2)' unasked.
func (a *app) noteQuoted(joined []string) {
	for _, value := range joined {
		a.Note("the shell passed single quotes on, and the text in them was read as " + text.Quote(value) +
			`. Double quotes are safer: without them, Windows' cmd.exe drops every ^`)
	}
}

// forShell gives example commands the quotes that every shell of this system knows.
func forShell(commands string) string {
	if runtime.GOOS == "windows" {
		return strings.ReplaceAll(commands, "'", `"`)
	}
	return commands
}
