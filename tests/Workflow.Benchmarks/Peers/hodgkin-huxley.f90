! The membrane of Hodgkin and Huxley for AUTO-07p. PAR(1) is the current.
subroutine FUNC(NDIM, U, ICP, PAR, IJAC, F, DFDU, DFDP)
  integer NDIM, ICP(*), IJAC
  double precision U(NDIM), PAR(*), F(NDIM), DFDU(*), DFDP(*), V, m, h, n
  V = U(1)
  m = U(2)
  h = U(3)
  n = U(4)
  F(1) = PAR(1) - 120*m**3*h*(V - 50) - 36*n**4*(V + 77) - 0.3d0*(V + 54.4d0)
  F(2) = 0.1d0*(V + 40)/(1 - exp(-(V + 40)/10))*(1 - m) - 4*exp(-(V + 65)/18)*m
  F(3) = 0.07d0*exp(-(V + 65)/20)*(1 - h) - h/(1 + exp(-(V + 35)/10))
  F(4) = 0.01d0*(V + 55)/(1 - exp(-(V + 55)/10))*(1 - n) - 0.125d0*exp(-(V + 65)/80)*n
end subroutine

subroutine STPNT(NDIM, U, PAR, T)
  integer NDIM
  double precision U(NDIM), PAR(*), T
  PAR(1) = 0
  U = (/ -64.99972d0, 0.052934d0, 0.596111d0, 0.317681d0 /)
end subroutine

subroutine BCND
end subroutine

subroutine ICND
end subroutine

subroutine FOPT
end subroutine

subroutine PVLS
end subroutine
