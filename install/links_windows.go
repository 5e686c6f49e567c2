package install

import "os"

func hasOtherNames(os.FileInfo) bool { return false }
