.PHONY: build test
build: ## Check the library's syntax
	sh -n greet.sh

test: ## Test the library
	. ./greet.sh; test "$$(greet you)" = "hello, you"
