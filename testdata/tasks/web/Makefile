.PHONY: test
test: ## Test the page
	grep -q '<title>' index.html
