.PHONY: test
test: ../lib/build ## Test the service, which uses the library
	test "$$(sh serve.sh)" = "hello, $(NAME)"
