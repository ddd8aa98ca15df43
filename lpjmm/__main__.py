from lpjmm._cli import main

raise SystemExit(main())
