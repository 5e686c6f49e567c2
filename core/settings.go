package core

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/sys/environ"
)

const defaultTimeout = 30 * time.Second

func isOff(value string) bool {
	switch strings.ToLower(strings.TrimSpace(value)) {
	case "0", "false", "no", "off":
		return true
	}
	return false
}

// optedOut reads AUTORECURSE as make would: the command line beats the environment.
func optedOut(env environ.List, command argparse.Command) bool {
	value := env.Get("AUTORECURSE")
	for _, a := range command.Assignments {
		if a.Name == "AUTORECURSE" {
			value = a.Value
		}
	}
	return isOff(value)
}

func debugging(env environ.List) bool {
	value := env.Get("AUTORECURSE_DEBUG")
	return value != "" && !isOff(value)
}

func debugf(env environ.List, format string, args ...any) {
	if debugging(env) {
		fmt.Fprintf(os.Stderr, "autorecurse: "+format+"\n", args...)
	}
}

// timeout reads AUTORECURSE_TIMEOUT. With an error comes the default.
func timeout(env environ.List) (time.Duration, error) {
	text := env.Get("AUTORECURSE_TIMEOUT")
	if text == "" {
		return defaultTimeout, nil
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	if limit, err := time.ParseDuration(text); err == nil && limit > 0 {
		return limit, nil
	}
	return defaultTimeout, fmt.Errorf("AUTORECURSE_TIMEOUT=%s is not a positive duration, so %v is used; write it as 30s or 2m", env.Get("AUTORECURSE_TIMEOUT"), defaultTimeout)
}
