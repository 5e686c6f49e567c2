package trace

var olderCalls = [...]call{}
