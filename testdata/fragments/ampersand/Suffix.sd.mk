&:include subdirmk/cdeps.sd.mk
&:include subdirmk/clean.sd.mk
