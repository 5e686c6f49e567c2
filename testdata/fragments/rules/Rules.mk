TGT_BIN += hello
CLEAN += hello main.o

hello: main.o lib/libgreeting.a
	$(LINK)
