class P:
    size=8; offer=6; quantum=2.5e4; T0=0.2; T1=0.03; kink=2.0; thr=1e-4; noise=0.3; eps=0.02; reweights=3; pban=0.6; lam0=0.1; step=0.1; whole=14
    wold=0.3; wnew=2; up=0.3; k=8; hub=0; drops=1; wre=1; far=0.5; gate=1.5; bias=0.5; cp=1; soft=5; psoft=0.5; phold=0.3; dual=1; capf=2.5; pforce=0.05; near0=0.02
    hardfrom=0.8; hardk=30; reset=20; T2=0.1; lamh=1; fit=3; thin=1; thinsize=40; thinlam=0.1; thinr=0.5; thinn=8; think=3; thinshare=0.25; lanes=2; merge=40; epoch=50; useful=1; wthin=1; pthin=0
    work=0; procs=1; urg=1; thingain=3; save=0; savep=0.01; savef=0.01; saveT=0.3; savethin=0.3; cycles=1; stepn=30; lammin=1e-3
P.lamh=0.05; P.hardk=60; P.pthin=0.2; P.thinlam=0.03; P.merge=24
