// Package arrayfile reads matrices and vectors from .npy, .npz, MAT, Octave, Matrix Market and
// delimited text files. [ReadMatrix], [ReadMatrixWithin], [ReadVectorWithin] and [ReadStack] return
// full arrays. [Find] lets a caller go through a sparse matrix without making it full.
//
// A format that states the shapes of its arrays has a line in arrayFormats. Its reader only lists the
// file's variables and goes through the entries of one. Choosing a variable and checking the limits
// are the same for all formats. A file in none of those formats is read as delimited text.
package arrayfile
