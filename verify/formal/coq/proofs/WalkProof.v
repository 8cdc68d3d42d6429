(** If a walk closes, no lightest logical contains its support. *)

From Formal Require Export JudgeProof.

Lemma member_without c d l : member c (without d l) = negb (c =? d) && member c l.
Proof.
  induction l as [|e l IH]; simpl; [btauto|].
  destruct (Nat.eqb_spec e d); simpl; rewrite IH; destruct (Nat.eqb_spec c e),
    (Nat.eqb_spec c d); trivial; lia.
Qed.

Lemma member_toggle c checks :
  forall odd, member c (toggle checks odd) = xorb (entry checks c) (member c odd).
Proof.
  induction checks as [|d rest IH]; intros; cbn [toggle]; [symmetry; apply xorb_false_l|].
  rewrite IH, entry_cons. destruct (member d odd) eqn:was; [rewrite member_without | cbn [member]];
    destruct (Nat.eqb_spec c d) as [->|]; rewrite ?was; btauto.
Qed.

(** Whatever is barred in s was barred in [before], or is one of these columns. *)
Definition bars_only (columns : list nat) (before s : scratch) : Prop :=
  forall p, get (barred s) p <> 0 -> In p columns \/ get (barred before) p <> 0.

Lemma mark_bars s columns value : bars_only columns s (mark s columns value).
Proof. intros p. simpl. destruct (get_put_all columns (barred s) value p) as [[]|[_ ->]]; auto. Qed.

Lemma mark_frees s columns p :
  get (barred (mark s columns 0)) p <> 0 -> ~ In p columns /\ get (barred s) p <> 0.
Proof. simpl. destruct (get_put_all columns (barred s) 0 p) as [[_ ->]|[? ->]]; tauto. Qed.

Section Problem.
  Variables (P : problem) (through : nat) (g : ground) (rules : table (list rule)).
  Hypothesis ground_right : is_ground P g.
  Hypothesis rules_right : right_rules P through rules.
  Notation excluded := (excluded P through).
  Notation needless := (needless P through).
  Notation rightly_barred := (rightly_barred P through).

  Record is_node (left : nat) (here : node) : Prop := {
    support_distinct : NoDup (support here);
    left_right : length (support here) + left = through;
    odd_right : forall c, member c (odd here) = dot (get (rows g) c) (support here);
    strict_right : Forall (is_strict P through (light_words g) (support here)) (strict here)
  }.

  (** If [run] closes, then the conclusion holds, and it leaves nothing barred that was free. *)
  Definition shows (S : list nat) (run : scratch -> outcome) (conclusion : Prop) : Prop :=
    forall s s', rightly_barred S (barred s) -> run s = Closed s' -> conclusion /\ bars_only [] s s'.

  Lemma still_right S columns before s :
    rightly_barred S (barred before) -> Forall (needless S) columns -> bars_only columns before s ->
    rightly_barred S (barred s).
  Proof. rewrite Forall_forall. intros ? ? only p []%only; auto. Qed.

  Lemma descend_sound deeper left here q conclusion :
    is_node (S left) here ->
    (forall child, support child = q :: support here -> is_node left child ->
                   shows (q :: support here) (deeper child) conclusion) ->
    shows (support here) (descend g rules deeper here q) (In q (support here) \/ conclusion).
  Proof.
    intros [distinct room odd_is stricts] go_on s s' right. unfold descend.
    destruct (member_spec q (support here)) as [|fresh]; [intros [= <-]; unfold bars_only; auto|].
    destruct (half_rule _ _ _ _ _ _ _) as [strict' halved] eqn:half.
    apply (half_rule_sound P through _ (lights_are P g ground_right)) in half as [stricts' all_needless];
      trivial;
      [|repeat constructor].
    apply (apply_rules_sound _ _ (barred s) _ _ _ (rules_right q)) in all_needless.
    set (ruled_out := apply_rules _ _ _ _) in *.
    destruct (deeper _ _) as [after|] eqn:run; [|easy]. intros [= <-].
    apply go_on in run as [? restored]; trivial.
    - split; auto. intros p [? [[]|still]%restored]%mark_frees. apply (mark_bars s ruled_out 1) in still.
      tauto.
    - constructor; simpl; [now constructor | lia | |].
      + intros c. rewrite member_toggle, odd_is, (columns_are P g), !dot_parity by trivial. linear.
      + revert stricts'. apply Forall_impl. intros number is_strict L ? []%incl_cons_inv. auto.
    - apply (still_right _ ruled_out s (mark s ruled_out 1)); auto using mark_bars.
      intros p ?. auto using needless_grows.
  Qed.

  Lemma visit_all_sound S visit : (forall q, shows S (visit q) (needless S q)) ->
    forall children s s', rightly_barred S (barred s) -> visit_all visit children s = Closed s' ->
    Forall (needless S) children /\ bars_only children s s'.
  Proof.
    intros each_child. induction children as [|q later IH]; cbn [visit_all]; intros s s' right.
    { intros [= <-]. unfold bars_only. auto. }
    destruct (visit q s) as [after|] eqn:run; [|easy]. apply each_child in run as [done restored]; trivial.
    assert (only_q : bars_only [q] s (mark after [q] 1)) by (intros p [|[[]|]%restored]%mark_bars; auto).
    intros [all only]%IH; [|apply (still_right S [q] s); auto].
    split; [now constructor|]. intros p [|[[|[]]|]%only_q]%only; simpl; auto.
  Qed.

  Lemma leaf_sound left here : is_node left here -> odd here = [] ->
    negb (is_empty (support here)) && is_trivial g (support here) = true -> excluded (support here).
  Proof.
    intros [distinct _ odd_is _] even [nonempty ?]%andb_prop.
    apply trivial_leaf; eauto using trivials_are; [now destruct (support here)|].
    intros row (c & _ & <-)%(In_nth _ _ []). now rewrite <- (rows_are P g), <- odd_is, even.
  Qed.

  Lemma no_room here check checks : is_node 0 here -> odd here = check :: checks -> excluded (support here).
  Proof.
    intros [distinct room odd_is _] listed L light inside.
    assert (short : length (minus L (support here)) <= 0) by eauto using rest_short.
    assert (meets_oddly : dot (get (rows g) check) (minus L (support here)) = true).
    { erewrite rest_parity by eauto. rewrite listed. apply member_in. now left. }
    destruct (minus L (support here)); [easy | simpl in short; lia].
  Qed.

  Theorem walk_sound left : forall here, is_node left here ->
    shows (support here) (walk g rules left here) (excluded (support here)).
  Proof.
    induction left as [|left IH]; intros here node s s' right; cbn [walk];
      destruct (odd here) as [|check checks] eqn:listed.
    1, 3: destruct (_ && _) eqn:test; [|easy]; intros [= <-]; unfold bars_only; eauto using leaf_sound.
    { intros [= <-]. unfold bars_only. eauto using no_room. }
    pose proof (judge_bars_nothing g (support here) (S left) check checks s) as unchanged.
    destruct (judge _ _ _ _ _ _) as [[children wasteful] judged] eqn:verdict. simpl in unchanged.
    assert (judgement : forall L, lightest P through L -> incl (support here) L ->
              meets (minus L (support here)) children /\ forall q, In q wasteful ->
              ~ In q (minus L (support here))).
    { destruct node. intros. eapply judge_sound; eauto. }
    destruct (visit_all _ _ _) as [after|] eqn:run; [|easy]. intros [= <-].
    apply (visit_all_sound (support here)) in run as [all only].
    - split.
      + intros L light inside. destruct (judgement L light inside) as [(q & in_R & ?) _].
        rewrite Forall_forall in all. eapply rest_needed; eauto.
      + intros p [? [? [|still]%only]%mark_frees]%mark_frees; [easy|].
        apply mark_bars in still. rewrite unchanged in still. tauto.
    - intros q. apply (descend_sound _ left); trivial. intros child <-. apply IH.
    - apply (still_right _ wasteful judged); [now rewrite unchanged | | apply mark_bars].
      apply Forall_forall. intros q wastes. destruct (member_spec q (support here)); [now left | right].
      intros L light [? inside]%incl_cons_inv. apply (proj2 (judgement L light inside) q wastes).
      now apply in_minus.
  Qed.

  Theorem follow_sound prefix : forall left here, is_node left here ->
    shows (support here) (follow g rules prefix left here) (excluded (prefix ++ support here)).
  Proof.
    induction prefix as [|q rest IH]; [apply walk_sound|]. intros left here node s s' right. cbn [follow].
    destruct (member_spec q (support here)) as [|fresh]; [easy|].
    assert (suffices : excluded (q :: support here) -> excluded ((q :: rest) ++ support here)).
    { intros H. apply (excluded_incl _ _ _ _ H). intros p. simpl. rewrite in_app_iff. tauto. }
    destruct left as [|left]; cbn [Nat.eqb orb].
    { intros [= <-]. split; [|unfold bars_only; auto]. apply suffices. intros L (_ & _ & ? & _) inside.
      destruct node. apply NoDup_incl_length in inside; [simpl in inside; lia | now constructor]. }
    destruct (Nat.eqb_spec (get (barred s) q) 0) as [|is_barred]; cbn [negb].
    - replace (S left - 1) with left by lia. intros run.
      apply (descend_sound _ left _ _ (excluded (rest ++ q :: support here))) in run as [[|H] ?]; try easy.
      + split; trivial. apply (excluded_incl _ _ _ _ H). intros p. simpl. rewrite !in_app_iff. simpl. tauto.
      + intros child <-. apply IH.
    - intros [= <-]. unfold bars_only. destruct (right q is_barred); [easy | auto].
  Qed.
End Problem.
