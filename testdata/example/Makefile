.PHONY: all run clean

all: app/hello ## Build the program

run: app/hello ## Build it and run it
	app/hello

clean: .../clean ## Remove what every folder built
