OBJS_$(d) := $(d)/greeting.o
TGT_LIB += $(d)/libgreeting.a
CLEAN += $(d)/libgreeting.a $(OBJS_$(d))

$(OBJS_$(d)): CF_TGT := -DAUDIENCE=\"world\"

$(d)/libgreeting.a: $(OBJS_$(d))
	$(ARCH)
