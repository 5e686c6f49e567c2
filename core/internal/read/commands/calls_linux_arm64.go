package commands

var olderCalls = map[uint64]call{}
