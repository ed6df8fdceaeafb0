package arrayfile

import (
	"errors"
	"strings"
)

// refuseUnsupportedBinary returns an error, with a remedy, if a file starts like a binary format that has
// no reader.
func refuseUnsupportedBinary(head string) error {
	starts := func(signature string) bool { return strings.HasPrefix(head, signature) }
	switch {
	case starts("MATLAB 7.") && strings.Contains(head, "\x89HDF"):
		return errors.New("the file is a MAT-file of version 7.3, which is HDF5 and is not read; " + saveAsMAT)
	case starts("MATLAB 5.0 MAT-file"):
		return errDamaged(errors.New("its header is not whole"))
	case starts("Octave-1-"):
		return errors.New("the file is in Octave's binary format, which is not read; " + saveAsMAT)
	case starts("\x89HDF"):
		return errors.New("the file is HDF5, which is not read; write it with numpy.savez, or " + saveAsMAT)
	case starts("\x1f\x8b"), starts("\xfd7zXZ"), starts("BZh91AY&SY"):
		return errors.New("the file is compressed with gzip, xz or bzip2; decompress it first")
	}
	return nil
}

// saveAsMAT is the advice for a file from MATLAB or Octave in a format that is not read.
const saveAsMAT = "save it again with save -v7"
